#pragma once

#include "daemon/site/cluster/election.hpp"
#include "daemon/site/hazards/hazard.hpp"

namespace leasehold::site {

// A hazard if running nodes would lend seats differently, so that a failover would change who gets
// them. Nodes before 0.3 do not say how they lend.
Hazards settings_hazards(const Roll& roll);

// One for each other running node that has warnings about its own machine.
Hazards hazards_of_others(const Roll& roll, const std::string& own_url);

}  // namespace leasehold::site
