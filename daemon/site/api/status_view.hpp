#pragma once

#include "daemon/site/appliance/appliance.hpp"

namespace leasehold::site {

// The answer of /api/status, which names no person. `for_admin` adds what only an admin may see:
// the vendor's address, the causes of failures, masked keys and the installation's identity.
Json status_of(Appliance& appliance, bool for_admin);

// The same, of a site that is being served and its use at one moment.
Json status_to_json(Appliance& appliance, Site& site, const Use& use, bool for_admin);

}  // namespace leasehold::site
