#include "daemon/site/api/status_view.hpp"

#include "common/base/build_info.hpp"
#include "daemon/site/api/answers.hpp"
#include "daemon/site/api/cluster_view.hpp"

namespace leasehold::site {
namespace {

Json step_to_json(const protocol::Step& step) {
  return Json::object({{"state", protocol::state_name(step.state)},
                       {"at", step.at},
                       {"cause", protocol::ladder_name(step.ladder)}});
}

Json license_to_json(const LicenseView& license, const Use& use, bool for_admin) {
  const protocol::Terms& terms = license.terms();
  const protocol::Standing& standing = license.standing;
  Json result = Json::object(
      {{"license_id", license.id()},
       {"org_id", terms.org_id},
       {"product", terms.product},
       {"plan", terms.plan},
       {"seats", terms.seats},
       {"limit", license.limit()},
       {"in_use", use.licenses.at(license.id()).in_use},
       {"state", protocol::state_name(standing.state)},
       {"mode", standing.lends() ? Json(protocol::mode_name(standing.mode())) : Json()},
       {"depended_on", use.overview->depends_on(license)},
       {"valid_from", terms.valid_from},
       {"valid_until", terms.valid_until},
       {"confirmed_at", license.entitlement.signed_at},
       {"degrades_at", standing.degrades_at()},
       {"locks_at", standing.locks_at()},
       {"next_step", standing.next_step ? step_to_json(*standing.next_step) : Json()},
       {"steps", Json::array_of(standing.steps, step_to_json)},
       {"grace_days", terms.grace.count()},
       {"counting", protocol::counting_name(terms.counting)},
       {"borrow_days", terms.borrow.count()},
       {"features", protocol::features_to_json(terms.features)},
       {"warnings", warnings_to_json(standing.warnings)}});
  if (for_admin) {
    result.set("masked_key", license.masked_key)
        .set("reason", license.reason)
        .set("free_move_at", license.free_move_at);
  }
  return result;
}

Json pool_to_json(const std::string& product, const Use& use) {
  int64_t seats = 0;
  int64_t limit = 0;
  int64_t in_use = 0;
  for (const auto& license : use.overview->licenses) {
    if (license->terms().product == product) {
      seats += license->standing.lends() ? license->terms().seats : 0;
      limit += license->standing.lends() ? license->limit() : 0;
      in_use += use.licenses.at(license->id()).in_use;
    }
  }
  const PoolUse& pool = use.pools.at(product);
  Json quotas = Json::object();
  for (const auto& [metric, quota] : pool.quotas) {
    quotas.set(metric, Json::object({{"verdict", protocol::verdict_name(quota.verdict)},
                                     {"total", quota.total},
                                     {"limit", quota.limit},
                                     {"hard_limit", quota.hard_limit}}));
  }
  return Json::object({{"product", product},
                       {"seats", seats},
                       {"limit", limit},
                       {"in_use", in_use},
                       {"borrowed", pool.borrowed},
                       {"queued", pool.queued},
                       {"quotas", std::move(quotas)}});
}

std::vector<protocol::Warning> status_warnings(Site& site, const Use& use, bool for_admin) {
  std::vector<protocol::Warning> warnings = use.overview->all_warnings();
  if (site.journal().is_failing()) {
    warnings.insert(
        warnings.begin(),
        {"storage_failed", fmt::format("The license server cannot write to its storage{}. Held "
                                       "seats keep renewing, but no new ones are granted.",
                                       for_admin ? " (" + site.journal().failure() + ")" : "")});
  }
  if (site.journal().is_stalled()) {
    warnings.insert(warnings.begin(),
                    {"storage_stalled",
                     "A write to the license server's storage has not finished. Held seats keep "
                     "renewing, but new ones wait, and are soon refused."});
  }
  for (const auto& license : use.overview->licenses) {
    const LicenseUse& seats = use.licenses.at(license->id());
    if (auto warning = overage_warning(*license, seats.in_use, seats.over_limit_since)) {
      warnings.push_back(std::move(*warning));
    }
  }
  for (const auto& [product, pool] : use.pools) {
    for (const auto& [metric, quota] : pool.quotas) {
      if (quota.verdict != protocol::Verdict::ok) {
        warnings.push_back({fmt::format("quota_{}", protocol::verdict_name(quota.verdict)),
                            fmt::format("The quota {} of {} stands at {}, and {} was bought.",
                                        metric, product, quota.total, quota.limit)});
      }
    }
  }
  return warnings;
}

void add_hazards(std::vector<protocol::Warning>& warnings, const Hazards& hazards, bool for_admin) {
  for (const Hazard& hazard : hazards) {
    warnings.push_back(hazard.to_warning(for_admin));
  }
}

// A site that has gone behind an air gap still tries its old address.
Hazards sync_hazards(const SyncStatus& sync, const SiteFacts& facts) {
  const auto& reply = facts.holdings.bundle;
  const bool syncs_by_file = reply && reply->nonce == facts.link.newest_by_file.nonce;
  if (!sync.last_failure || sync.cloud_url.empty() || syncs_by_file) {
    return {};
  }
  return {{"sync_failing",
           "The last sync with the vendor failed, and grace runs out if none succeeds",
           sync.last_failure->message,
           named("It is tried again by itself. If this lasts, run 'leasehold doctor', or sync by "
                 "file.")}};
}

Json sync_to_json(const SyncStatus& sync, const Use& use, bool for_admin) {
  const auto failure = [&](const std::optional<Error>& error) {
    if (!error) {
      return Json();
    }
    return Json::object({{"code", error->code},
                         {"message", for_admin ? error->message : "Sign in to see the cause."}});
  };
  Json result = Json::object({{"online", !sync.cloud_url.empty()},
                              {"next", sync.next_sync},
                              {"last_attempt", sync.last_attempt},
                              {"last_failure", failure(sync.last_failure)},
                              {"last_poll_failure", failure(sync.last_poll_failure)},
                              {"usage_days_waiting", use.usage_days_waiting}});
  if (for_admin) {
    result.set("cloud", sync.cloud_url);
  }
  return result;
}

}  // namespace

Json status_of(Appliance& appliance, bool for_admin) {
  const auto site = appliance.site();
  if (!site && appliance.cluster() != nullptr) {
    ClusterView cluster = appliance.cluster()->view(for_admin);
    add_hazards(cluster.warnings, appliance.present_hazards(), for_admin);
    return standby_status(cluster, appliance.clock().now());
  }
  return status_to_json(appliance, **site, (*site)->desk().use(), for_admin);
}

Json status_to_json(Appliance& appliance, Site& site, const Use& use, bool for_admin) {
  ClusterNode* const node = appliance.cluster();
  const ClusterView cluster = node != nullptr ? node->view(for_admin) : ClusterView();
  std::vector<protocol::Warning> warnings = status_warnings(site, use, for_admin);
  warnings.insert(warnings.end(), cluster.warnings.begin(), cluster.warnings.end());
  const SyncStatus sync = site.syncer().status();
  add_hazards(warnings, appliance.present_hazards(), for_admin);
  add_hazards(warnings, sync_hazards(sync, use.overview->facts), for_admin);
  const Overview& overview = *use.overview;
  const Holdings& holdings = overview.facts.holdings;
  const auto next_step = overview.next_step();
  Json status = Json::object(
      {{"paired", overview.paired},
       {"site_id", overview.paired ? Json(holdings.bundle->site_id) : Json()},
       {"vendor", holdings.bundle ? Json(holdings.keys.issuer) : Json()},
       {"state", overview.state_text()},
       {"next_step", next_step ? step_to_json(*next_step) : Json()},
       {"now", overview.now},
       {"last_sync", holdings.bundle ? Json(holdings.bundle->signed_at) : Json()},
       {"sync", sync_to_json(sync, use, for_admin)},
       {"warnings", warnings_to_json(warnings)},
       {"licenses", Json::array_of(overview.licenses,
                                   [&](const auto& license) {
                                     return license_to_json(*license, use, for_admin);
                                   })},
       {"pools", Json::array_of(use.pools,
                                [&](const auto& entry) { return pool_to_json(entry.first, use); })},
       {"leases", use.leases},
       {"cluster", node != nullptr ? cluster_to_json(cluster) : Json()}});
  if (for_admin) {
    status.set("version", build_info::version())
        .set("install_id", overview.facts.install_id)
        .set("fingerprint", overview.facts.key_id)
        .set("revocations_version",
             holdings.revocations ? Json(holdings.revocations->version) : Json());
  }
  return status;
}

}  // namespace leasehold::site
