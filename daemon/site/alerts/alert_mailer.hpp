#pragma once

#include <atomic>
#include <map>

#include "daemon/site/alerts/alerts.hpp"
#include "daemon/site/appliance/appliance.hpp"

namespace leasehold::site {

// Mails each alert once, from a thread of its own. What was mailed is stored, so a restart does not
// repeat it. A mail that fails is tried again for as long as its event lasts.
class AlertMailer {
 public:
  explicit AlertMailer(Appliance& appliance);
  ~AlertMailer() { stopping_ = true; }

 private:
  // By key, the time until which an alert is remembered even if its event is over.
  using Mailed = std::map<std::string, Time>;

  void run();
  void take_up(const std::shared_ptr<Site>& site, const std::shared_ptr<const Config>& config);
  bool send(const std::vector<Alert>& alerts, const Config& config);
  void remember(Mailed mailed);

  Appliance& appliance_;
  std::atomic<bool> stopping_ = false;
  std::weak_ptr<Site> loaded_from_;
  std::shared_ptr<const Config> config_;
  Mailed mailed_;
  Uptime retry_at_{0};
  Seconds retry_pause_{0};
  service::Periodic thread_;  // last, so that it ends first
};

}  // namespace leasehold::site
