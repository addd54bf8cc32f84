#include "daemon/site/api/routes.hpp"

#include "common/base/text.hpp"
#include "common/http/server/assets.hpp"
#include "daemon/site/api/admin_routes.hpp"
#include "daemon/site/api/seat_routes.hpp"
#include "daemon/site/api/status_view.hpp"

namespace leasehold::web {
std::span<const http::Asset> site_assets();
}

namespace leasehold::site {
namespace {

using http::Request;
using http::Response;

std::optional<Response> admin_guard(const Request& request) {
  if (request.peer.is_local) {
    return std::nullopt;
  }
  return refuse({"unauthorized", "this needs an admin"});
}

void add_admin_routes(http::Router& router, Appliance& appliance) {
  for (const auto& group : {exchange_routes(appliance), seat_admin_routes(appliance)}) {
    for (const AdminRoute& route : group) {
      const auto handler = [handle = route.handler](const std::shared_ptr<Site>& site,
                                                    const Request& request) {
        return handle(*site, request,
                      printable(request.header("X-Leasehold-User").substr(0, max_name_bytes)));
      };
      router.add({route.method, "/api/admin/" + route.name, with_site(appliance, handler),
                  admin_guard, route.body_limit});
    }
  }
}

Response public_status(const std::shared_ptr<Site>& site, const Request& /*request*/) {
  return Response::json(200, status_to_json(*site, false));
}

// Standing is not health: restarting a locked site would mend nothing.
Response health(const std::shared_ptr<Site>& site, const Request& /*request*/) {
  const bool failing = site->journal().is_failing();
  return Response::json(failing ? 503 : 200,
                        Json::object({{"healthy", !failing},
                                      {"storage", failing ? "storage_failed" : "ok"},
                                      {"state", site->licensing().overview()->state_text()}}));
}

}  // namespace

http::Router make_router(Appliance& appliance) {
  http::Router router;
  add_seat_routes(router, appliance);
  router.add({.method = "GET",
              .path = "/api/status",
              .handler = with_site(appliance, public_status),
              .is_quick = true});
  router.add({.method = "GET",
              .path = "/healthz",
              .handler = with_site(appliance, health),
              .is_quick = true});
  add_admin_routes(router, appliance);
  http::add_asset_routes(router, web::site_assets(), "site/index.html");
  return router;
}

}  // namespace leasehold::site
