#pragma once

#include <map>
#include <stop_token>

#include "daemon/site/alerts/alerts.hpp"
#include "daemon/site/appliance/appliance.hpp"

namespace leasehold::site {

// Mails each alert once, from a thread of its own. What was mailed is stored, so a restart does not
// repeat it. A mail is tried again, for the recipients that it missed, for as long as its event
// lasts.
class AlertMailer {
 public:
  explicit AlertMailer(Appliance& appliance);
  ~AlertMailer() { stop_.request_stop(); }

 private:
  // By key, the time until which an alert is remembered even if its event is over. One that
  // has reached only some recipients has a key for each of them.
  using Mailed = std::map<std::string, Time>;

  void run();
  void take_up(const std::shared_ptr<Site>& site, const std::shared_ptr<const Config>& config);
  Status send_what_is_due(const std::vector<Alert>& alerts, const Config& config, Mailed& mailed);
  mail::Outcome send(const std::vector<Alert>& alerts, const std::vector<std::string>& to,
                     const Config& config);
  void note_attempt(const Status& status);
  void remember(Mailed mailed);

  Appliance& appliance_;
  std::stop_source stop_;
  std::weak_ptr<Site> loaded_from_;
  std::shared_ptr<const Config> config_;
  Mailed mailed_;
  Uptime retry_at_{0};
  Seconds retry_pause_{0};
  service::Periodic thread_;  // last, so that it ends first
};

}  // namespace leasehold::site
