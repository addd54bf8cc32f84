#pragma once

#include "daemon/site/seats/license_view.hpp"
#include "daemon/site/trust/holdings.hpp"

namespace leasehold::site {

// The licenses that one node's key may lend, as they stand at `now`. Each comes from the newest
// bundle, unless an earlier one has it with later terms, or alone.
std::vector<LicenseView> license_views(const Holdings& holdings, const std::string& key_id,
                                       Time now);

}  // namespace leasehold::site
