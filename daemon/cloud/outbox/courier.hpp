#pragma once

#include <functional>
#include <map>
#include <string>

#include "daemon/cloud/licensing/cloud.hpp"
#include "daemon/cloud/store/outbox.hpp"

namespace leasehold::cloud {

// How one kind of outbox item is carried out.
struct Delivery {
  std::function<Status(const OutboxItem&)> attempt;
  int64_t max_attempts = 8;
};

// Carries out the items that are due, with no lock held, and schedules those that fail for a later
// try, each pause twice the last.
void deliver_due_items(Cloud& cloud,
                       const std::map<std::string, Delivery, std::less<>>& deliveries);

// Asks a site to fetch the revocation list now. The site believes nothing in the call.
Delivery nudge_delivery();

}  // namespace leasehold::cloud
