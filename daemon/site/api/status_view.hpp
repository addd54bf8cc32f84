#pragma once

#include "daemon/site/core/site.hpp"

namespace leasehold::site {

// The answer of /api/status, which names no person. `for_admin` adds what only an admin may see:
// the vendor's address, the causes of failures, masked keys and the installation's identity.
Json status_to_json(Site& site, const Use& use, bool for_admin);

}  // namespace leasehold::site
