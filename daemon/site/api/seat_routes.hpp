#pragma once

#include "common/http/server/router.hpp"
#include "daemon/site/api/answers.hpp"
#include "daemon/site/appliance/appliance.hpp"

namespace leasehold::site {

// The POST routes that are about seats, by path.
std::vector<std::pair<const char*, SiteHandler>> seat_handlers();

// What apps call: everything under /license/ and /trial/.
void add_seat_routes(http::Router& router, Appliance& appliance);

}  // namespace leasehold::site
