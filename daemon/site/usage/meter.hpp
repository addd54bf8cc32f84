#pragma once

#include <map>

#include "daemon/site/seats/pool.hpp"
#include "daemon/site/usage/usage_log.hpp"

namespace leasehold::site {

// Counts since the daemon started, for metrics.
struct SeatCounters {
  std::map<std::string, int64_t> checkouts;                        // by product
  std::map<std::pair<std::string, std::string>, int64_t> denials;  // by product and reason
};

// Measures use: by license and day for the vendor, and by product and five minutes for the site's
// own charts and reports. Methods add what must be stored to `records`.
class Meter {
 public:
  static constexpr Minutes sample_length{5};

  Meter(const StoredValues& values, Uptime now);

  // Call every second.
  void accrue(const std::map<std::string, Pool>& pools, const Moment& moment,
              std::vector<Record>& records);

  void note_use(const std::string& product, const Pool& pool, Time now);
  void count_checkout(const LicenseView& license, Time now);
  void count_denial(const LicenseView& license, const std::string& reason, Time now);

  // Checkouts and denials are worth storing promptly. Seat-seconds, which always move, are not.
  [[nodiscard]] bool has_unsaved_counts() const { return has_unsaved_counts_; }
  void save(std::vector<Record>& records);

  UsageLog& usage() { return usage_; }
  [[nodiscard]] const SeatCounters& counters() const { return counters_; }
  // The samples that are still being filled.
  [[nodiscard]] std::vector<Sample> open_samples() const;

 private:
  Sample& sample(const std::string& product, Time now);

  UsageLog usage_;
  std::map<std::string, Sample> samples_;
  SeatCounters counters_;
  Uptime accrued_at_;
  bool has_unsaved_counts_ = false;
};

}  // namespace leasehold::site
