#pragma once

#include <map>
#include <string>

#include "common/base/json.hpp"

namespace leasehold::protocol {

// One license's totals for one day. A minimal report has only `peak` and `overage`.
struct LicenseUsage {
  int64_t peak = 0;
  int64_t overage = 0;  // the most seats in use beyond those bought
  int64_t checkouts = 0;
  int64_t denials = 0;
  int64_t seat_seconds = 0;
  std::map<std::string, int64_t> quotas;  // the highest total reported for each

  [[nodiscard]] Json to_json() const;
  static LicenseUsage read(Fields& fields);
  bool operator==(const LicenseUsage&) const = default;
};

// One UTC day at one site. Each report names the hash of the one before, and the request that
// carries them is signed, so none can be dropped or altered unnoticed.
struct UsageReport {
  int64_t sequence = 1;
  std::string previous;
  std::string day;
  std::map<std::string, LicenseUsage> licenses;

  [[nodiscard]] Json to_json() const;
  static UsageReport read(Fields& fields);
  [[nodiscard]] std::string hash() const;
  bool operator==(const UsageReport&) const = default;
};

}  // namespace leasehold::protocol
