#pragma once

#include <string>

#include "daemon/cloud/licensing/cloud.hpp"
#include "daemon/cloud/payments/offers.hpp"

namespace leasehold::cloud {

// Applies an event whose signature has been checked, in one transaction. Events may repeat and come
// in any order. The result has `outcome` (applied, duplicate or ignored), and perhaps `license_id`
// and `problem`. The code is "bad_request" if it is not an event.
Result<Json> take_stripe_event(Cloud& cloud, const StripeOptions& options, std::string_view body);

}  // namespace leasehold::cloud
