#pragma once

#include "common/store/database.hpp"

namespace leasehold::site {

// Adds to a restored database all that can still be read of another copy of the same site: its
// leases, its values but for `except`, its audit trail and its samples. Gives the names of the
// parts in which that copy had something more.
std::vector<std::string> overlay_site(store::Database& restored, const std::string& other,
                                      const std::vector<std::string>& except);

}  // namespace leasehold::site
