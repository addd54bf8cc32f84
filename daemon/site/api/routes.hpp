#pragma once

#include "common/http/server/router.hpp"
#include "daemon/site/appliance/appliance.hpp"

namespace leasehold::site {

// Every route of the appliance.
http::Router make_router(Appliance& appliance);

}  // namespace leasehold::site
