#pragma once

#include <vector>

#include "daemon/site/api/answers.hpp"

// What the command line and the signed-in page call. Every one of these is added below /api/admin/
// behind one guard, so that none can be left open.
namespace leasehold::site {

struct AdminRoute {
  using Handler =
      std::function<Result<http::Response>(Site&, const http::Request&, const std::string& actor)>;

  std::string method;
  std::string name;
  Handler handler;
  size_t body_limit = http::default_body_limit;
};

// pair, sync, migrate, unpair, import
std::vector<AdminRoute> exchange_routes(Appliance& appliance);

// status, leases, release, queue, audit, rules, reload
std::vector<AdminRoute> seat_admin_routes(Appliance& appliance);

}  // namespace leasehold::site
