#pragma once

#include <map>

#include "common/output/metrics.hpp"
#include "daemon/site/appliance/appliance.hpp"

namespace leasehold::site {

// By the path of a seat route. Its keys are fixed before the server starts.
using RouteLatencies = std::map<std::string, output::LatencyHistogram>;

// The answer of /metrics, which names no person.
std::string metrics_text(Appliance& appliance, const RouteLatencies& latencies);

}  // namespace leasehold::site
