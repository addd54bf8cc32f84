#pragma once

#include <map>

#include "daemon/site/seats/lease_book.hpp"

namespace leasehold::site {

// Follows licenses whose limit has fallen below what is in use. Their holders keep renewing for a
// while, and then the newest are marked as surplus.
class LimitWatch {
 public:
  static constexpr Hours patience{24};

  void watch(LeaseBook& book, Stock& stock, const Moment& moment);

  // Since when each license has been over its limit. Stored, so that a restart gains no time.
  std::map<std::string, Time>& over_limit_since() { return over_limit_since_; }
  [[nodiscard]] std::optional<protocol::Warning> warning_for(const Stock& stock) const;

 private:
  std::map<std::string, Time> over_limit_since_;
};

// For a license with more seats in use than were bought: overage, overage_urgent or over_limit.
std::optional<protocol::Warning> overage_warning(const LicenseView& license, int64_t in_use,
                                                 std::optional<Time> over_since);

}  // namespace leasehold::site
