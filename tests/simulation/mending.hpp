#pragma once

#include "tests/simulation/world.hpp"

namespace leasehold::simulation {

// Sets both clocks right, makes one exchange by file, lets the vendor run `recover` if it is told
// to, and throws a Breach unless the site then does just what the vendor's records say.
std::string mend(World& world, size_t site);

}  // namespace leasehold::simulation
