#include "daemon/cloud/licensing/license_view.hpp"

#include <set>

#include "daemon/cloud/store/sites.hpp"
#include "daemon/cloud/store/sync_history.hpp"

namespace leasehold::cloud {
namespace {

constexpr int64_t syncs_shown = 200;
constexpr int64_t audit_entries_shown = 500;

Json text_or_null(const std::string& text) { return text.empty() ? Json() : Json(text); }

Json site_to_json(Work& work, const Site& site) {
  return Json::object(
      {{"site_id", site.id},
       {"status", site_status_name(site.status)},
       {"last_sync", site.last_sync_at},
       {"by_file", site.by_file},
       {"version", site.version},
       {"cluster_id", text_or_null(site.cluster_id)},
       {"nodes", Json::array_of(nodes_of(work.database, site.id),
                                [](const Node& node) {
                                  return Json::object({{"fingerprint", node.key.id()},
                                                       {"install_id", node.install_id}});
                                })},
       {"callback_url", text_or_null(site.callback_url)},
       {"callback_allowed",
        !site.callback_url.empty() && site.callback_url == site.allowed_callback_url}});
}

Json pairing_to_json(const Pairing& pairing) {
  return Json::object({{"site_id", pairing.site_id},
                       {"how", pairing.how},
                       {"is_move", pairing.is_move},
                       {"reason", pairing.reason},
                       {"at", pairing.at},
                       {"ended_at", pairing.ended_at},
                       {"ended_by", text_or_null(pairing.ended_by)}});
}

Json sync_to_json(const SyncRecord& sync) {
  return Json::object({{"at", sync.at},
                       {"action", sync.action},
                       {"outcome", sync.outcome},
                       {"by_file", sync.address.empty()},
                       {"address", text_or_null(sync.address)},
                       {"version", sync.version},
                       {"uptime", sync.uptime}});
}

Json usage_to_json(const UsageRecord& record) {
  const protocol::LicenseUsage& totals = record.totals;
  return Json::object({{"day", record.day},
                       {"site_id", record.site_id},
                       {"partial", record.is_partial},
                       {"peak", totals.peak},
                       {"overage", totals.overage},
                       {"checkouts", totals.checkouts},
                       {"denials", totals.denials},
                       {"seat_hours", static_cast<double>(totals.seat_seconds / 36) / 100},
                       {"quotas", totals.quotas}});
}

Json notice_to_json(const RevocationNotice& notice) {
  return Json::object({{"site_id", notice.site_id},
                       {"kind", notice.kind},
                       {"at", notice.at},
                       {"confirmed_at", notice.confirmed_at}});
}

// Of every site that the license has been at: one that was superseded may still be running.
Json flags_to_json(Work& work, const std::vector<Pairing>& pairings) {
  Json flags = Json::array();
  std::set<std::string> seen;
  for (const Pairing& pairing : pairings) {
    if (!seen.insert(pairing.site_id).second) {
      continue;
    }
    for (const Flag& flag : open_flags_of(work.database, pairing.site_id)) {
      flags.push(Json::object({{"id", flag.id},
                               {"site_id", flag.site_id},
                               {"kind", flag.kind},
                               {"detail", flag.detail},
                               {"at", flag.at}}));
    }
  }
  return flags;
}

}  // namespace

Json license_summary(const License& license, Time now) {
  Json summary = license.terms.to_json();
  summary.set("license_id", license.id)
      .set("status", license.status_text(now))
      .set("status_reason", license.status_reason)
      .set("masked_key", license.masked_key)
      .set("email", license.email)
      .set("site_id", text_or_null(license.site_id))
      .set("migration_approved", license.migration_approved)
      .set("created_at", license.created_at);
  return summary;
}

Json license_details(Work& work, const License& license) {
  Database& database = work.database;
  const auto site = find_site(database, license.site_id);
  const auto pairings = pairings_of(database, license.id);
  Json details = license_summary(license, work.now);
  details.set("site", site ? site_to_json(work, *site) : Json())
      .set("flags", flags_to_json(work, pairings))
      .set("pairings", Json::array_of(pairings, pairing_to_json))
      .set("syncs", Json::array_of(syncs_of(database, license.site_id, syncs_shown), sync_to_json))
      .set("usage", Json::array_of(usage_of(database, license.id), usage_to_json))
      .set("revocations", Json::array_of(notices_of(database, license.id), notice_to_json))
      .set("audit",
           Json::array_of(audit_of(database, license.id, audit_entries_shown), audit_to_json));
  return details;
}

Json audit_to_json(const AuditEntry& entry) {
  return Json::object({{"at", entry.at},
                       {"actor", entry.actor},
                       {"action", entry.action},
                       {"license_id", text_or_null(entry.license_id)},
                       {"site_id", text_or_null(entry.site_id)},
                       {"reason", entry.reason},
                       {"detail", entry.detail}});
}

}  // namespace leasehold::cloud
