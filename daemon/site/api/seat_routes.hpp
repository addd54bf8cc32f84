#pragma once

#include "common/http/server/router.hpp"
#include "daemon/site/appliance/appliance.hpp"

namespace leasehold::site {

// What apps call: everything under /license/ and /trial/.
void add_seat_routes(http::Router& router, Appliance& appliance);

}  // namespace leasehold::site
