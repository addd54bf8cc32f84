#include "common/base/build_info.hpp"
#include "common/service/daemon.hpp"
#include "common/service/log.hpp"
#include "common/service/periodic.hpp"
#include "daemon/cloud/api/device_routes.hpp"
#include "daemon/cloud/api/sync_routes.hpp"
#include "daemon/cloud/cli/commands.hpp"
#include "daemon/cloud/cli/config.hpp"
#include "daemon/cloud/licensing/placement.hpp"
#include "daemon/cloud/outbox/courier.hpp"

namespace leasehold::cloud {
namespace {

Result<Config> load_for_serving(const cli::Arguments& arguments) {
  LEASEHOLD_TRY(config, Config::load(arguments));
  LEASEHOLD_CHECK(Cloud::open(config.state, config.passphrase, system_clock()));
  LEASEHOLD_CHECK(config.server.use_own_certificate(config.state, system_clock().now()));
  return std::move(config);
}

void reload(const cli::Arguments& arguments, http::Server& server) {
  const auto config = load_for_serving(arguments);
  const Status status = config ? server.reload_tls(config->server.tls) : config.error();
  if (status) {
    log::info("config.reloaded", "the certificate was read again");
  } else {
    log::error("config.rejected", "the old settings stay in force: {}", status.error().message);
  }
}

http::Response health(Cloud& cloud) {
  cloud.read([](Work& work) { work.keys.signing_key(work.database); });
  return http::Response::json(200, Json::object({{"healthy", true}}));
}

void prune_history(Cloud& cloud) {
  cloud
      .write({},
             [](Work& work) {
               prune_syncs(work.database, work.now);
               return Status();
             })
      .or_throw();
}

Status serve(const cli::Arguments& arguments) {
  service::prepare_process();
  LEASEHOLD_TRY(config, load_for_serving(arguments));
  const auto lock = service::lock_state_folder(config.state);
  LEASEHOLD_CHECK(lock);
  LEASEHOLD_TRY(cloud, Cloud::open(config.state, config.passphrase, system_clock()));
  health(*cloud);  // a wrong passphrase shows now, and not at the first sync

  http::RateLimiter wrong_keys(system_clock(), 10, Seconds(30));
  http::Router router;
  add_sync_routes(router, *cloud, wrong_keys);
  add_device_routes(router, *cloud, wrong_keys);
  router.add({"GET", "/healthz", [&](const http::Request&) { return health(*cloud); }});
  LEASEHOLD_TRY(server, http::Server::bind(config.server));
  server->start(std::move(router));

  const service::Periodic hourly(Hours(1), [&] { prune_history(*cloud); });
  const service::Periodic courier(Seconds(1), [&] {
    deliver_due_items(*cloud, {{std::string(nudge_kind), nudge_delivery()}});
  });
  log::info("service.started", "leasehold-cloud {} serves {}", build_info::version(), config.state);
  service::run_until_stopped({.url = server->url(),
                              .is_healthy = [&] { return server->probe([] {}, Seconds(5)); },
                              .reload = [&] { reload(arguments, *server); }});
  server->stop();
  return {};
}

}  // namespace

cli::Command serve_command() {
  return {
      .name = "serve",
      .summary = "Answer the sites' requests",
      .options = {{"listen", "HOST:PORT", "Where to listen (default: every address, port 7469)"}},
      .examples = {"serve --listen 127.0.0.1:7469"},
      .run = serve};
}

}  // namespace leasehold::cloud
