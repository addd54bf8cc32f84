#pragma once

#include <array>

#include "daemon/site/store/history.hpp"

namespace leasehold::site {

// How far a chart looks back, and how finely.
struct ChartRange {
  std::string_view name;
  Seconds length;
  Seconds step;
};

inline constexpr std::array<ChartRange, 3> chart_ranges{
    {{"day", Days(1), Minutes(5)}, {"month", Days(30), Hours(4)}, {"year", Days(365), Days(1)}}};

// The answer of /api/history: each product's peak, seats and denials in every step during which
// the daemon ran.
Json usage_series(store::Database& database, const ChartRange& range, Time now,
                  const std::vector<Sample>& open_samples);

}  // namespace leasehold::site
