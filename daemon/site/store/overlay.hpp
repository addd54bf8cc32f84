#pragma once

#include "common/store/database.hpp"

namespace leasehold::site {

// Adds to a restored database all that can still be read of another copy of the same site: its
// leases, its values but for `except`, its audit trail and its samples. Gives the names of the
// parts in which that copy had something more. Where both have a value, the later copy's stands.
std::vector<std::string> overlay_site(store::Database& restored, const std::string& other,
                                      bool other_is_later, const std::vector<std::string>& except);

}  // namespace leasehold::site
