#pragma once

#include <atomic>

#include "daemon/site/appliance/appliance.hpp"
#include "daemon/site/store/housekeeping.hpp"

namespace leasehold::site {

// Keeps the audit trail and the history of use under their sizes, by deleting the oldest rows in
// short transactions. Age plays no part, so a wrong clock deletes nothing. What apps did goes
// first, down to a quarter of the trail, so that pairings and what admins did outlive it.
class Retention {
 public:
  explicit Retention(Appliance& appliance);
  ~Retention() { stopping_ = true; }

 private:
  void run();
  void trim(History history, int64_t limit);

  Appliance& appliance_;
  std::atomic<bool> stopping_ = false;
  std::optional<store::Database> writer_;
  RetentionLimits checked_limits_{0, 0};
  int64_t checked_bytes_ = 0;
  service::Periodic thread_;  // last, so that it ends first
};

}  // namespace leasehold::site
