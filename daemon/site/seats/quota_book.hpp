#pragma once

#include <map>
#include <string>
#include <vector>

#include "common/base/json.hpp"

namespace leasehold::site {

// What one device last said of one quota: its present level, or its total so far that day.
struct QuotaReading {
  std::string scope;  // the product
  std::string metric;
  int64_t value = 0;
  Time counts_until;

  [[nodiscard]] Json to_json() const;
  static QuotaReading read(Fields fields);
  bool operator==(const QuotaReading&) const = default;
};

// The readings of all devices, and their sums.
class QuotaBook {
 public:
  // A device that is gone must not use up a quota for ever.
  static constexpr Days level_lifetime{30};

  // When a reading made now stops counting. Always a midnight, so that a device which repeats its
  // reading changes nothing until the next day.
  static Time counts_until(bool per_day, Time now);

  // Replaces the reading with this name. False if it is the same as before.
  bool put(const std::string& name, const QuotaReading& reading);
  // Drops readings that no longer count, and gives their names.
  std::vector<std::string> drop_old(Time now);

  [[nodiscard]] int64_t total(const std::string& scope, const std::string& metric) const;
  [[nodiscard]] bool contains(const std::string& name) const { return readings_.contains(name); }
  [[nodiscard]] size_t size() const { return readings_.size(); }

 private:
  std::map<std::string, QuotaReading> readings_;
  std::map<std::pair<std::string, std::string>, int64_t> totals_;
  Time next_drop_ = Time::max();
};

}  // namespace leasehold::site
