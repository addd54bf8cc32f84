#pragma once

#include "common/mail/mail.hpp"
#include "daemon/cloud/outbox/courier.hpp"

namespace leasehold::cloud {

// Asks a site to fetch the revocation list now. The site believes nothing in the call.
Delivery nudge_delivery();

// Sends what letters.hpp queued, and goes on trying for about three days.
Delivery mail_delivery(Cloud& cloud, const mail::Options& options);

}  // namespace leasehold::cloud
