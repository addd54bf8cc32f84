#pragma once

#include <map>
#include <mutex>
#include <string>
#include <vector>

#include "common/protocol/standing.hpp"

namespace leasehold::site {

// Something around the site that will stop it if it is left. Each is a warning in the status, and
// so on the page and in the metrics, a finding of `doctor`, a line in the log, and a mail.
struct Hazard {
  std::string code;
  std::string summary;  // a sentence without its full stop, which anyone may see
  std::string detail;   // for admins alone, as it may name paths and addresses
  std::string remedy;
  Time from{};  // for one that comes with the date, so that correcting a clock ends it at once

  [[nodiscard]] std::string description() const;
  [[nodiscard]] protocol::Warning to_warning(bool for_admin) const;
  bool operator==(const Hazard&) const = default;
};

using Hazards = std::vector<Hazard>;

// The hazards that each part of the daemon has last seen. Safe from any thread.
class HazardBoard {
 public:
  // Replaces those of one part, and logs the kinds that have come or gone.
  void post(const std::string& part, Hazards hazards);
  Hazards all(Time now);
  Hazards of(const std::string& part);

 private:
  std::mutex mutex_;
  std::map<std::string, Hazards> by_part_;
};

}  // namespace leasehold::site
