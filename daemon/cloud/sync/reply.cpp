#include "common/crypto/digest.hpp"
#include "common/protocol/bundle.hpp"
#include "daemon/cloud/sync/visit.hpp"

namespace leasehold::cloud {
namespace {

// Grace counts from an entitlement's date. One that may not be used is dated from when that began,
// so that a site which hid the revocation list from its apps would still run out.
Time entitlement_date(const Visit& visit, const License& license) {
  Time date = visit.is_other_machine ? visit.site.last_sync_at : visit.work.now;
  if (license.status != LicenseStatus::active) {
    date = std::min(date, license.status_at);
  }
  return std::min(date, visit.site.ended_at.value_or(date));
}

std::string terms_hash_of(const std::vector<License>& licenses) {
  std::string all;
  for (const License& license : licenses) {
    all += license.id + license.terms.to_json().dump();
  }
  return crypto::sha256_base64url(all);
}

int64_t usage_acknowledged(const Visit& visit) {
  const auto& usage = visit.request.usage;
  return usage.empty() || visit.is_other_machine ? 0 : usage.back().sequence;
}

}  // namespace

void reply(Visit& visit, Outcome& outcome) {
  Work& work = visit.work;
  Site& site = visit.site;
  const protocol::SyncRequest& request = visit.request;
  const auto licenses = site.status == SiteStatus::active
                            ? licenses_at_site(work.database, site.id)
                            : licenses_last_at_site(work.database, site.id);
  const crypto::PrivateKey& key = work.keys.signing_key(work.database);
  site.serial = next_version(site.serial, work.precise_now);

  protocol::Bundle bundle{.site_id = site.id,
                          .serial = site.serial,
                          .signed_at = work.now,
                          .nonce = request.nonce,
                          .counter = request.counter,
                          .unpaired = site.status == SiteStatus::unpaired,
                          .usage_acknowledged = usage_acknowledged(visit),
                          .keys = work.keys.key_list(work.database),
                          .revocations = work.keys.revocations(work.database, work.now)};
  for (const Node& node : nodes_of(work.database, site.id)) {
    bundle.nodes[node.key.id()] = node.hardware;
    for (const License& license : licenses) {
      protocol::Entitlement entitlement{license.id,      site.id,
                                        license.terms,   node.key,
                                        site.cluster_id, entitlement_date(visit, license)};
      entitlement.compact = entitlement.sign(key, bundle.keys.issuer);
      const bool is_chosen =
          outcome.license_id.empty() ? license.is_live(work.now) : outcome.license_id == license.id;
      if (is_chosen && node.key.id() == visit.node.key.id()) {
        outcome.license_id = license.id;
        outcome.token = entitlement.compact;
        outcome.valid_until = license.terms.valid_until;
      }
      bundle.entitlements.push_back(std::move(entitlement));
      bundle.notes[license.id] = {license.masked_key, license.status_reason};
    }
  }
  outcome.site_id = site.id;
  outcome.bundle = bundle.sign(key);

  const std::string terms_hash = terms_hash_of(licenses);
  const auto held = find_sync(work.database, site.id, request.last_serial);
  outcome.renewed = request.last_serial != 0 && (!held || held->terms_hash != terms_hash);
  save_site(work.database, site);
  add_sync(work.database, {.site_id = site.id,
                           .serial = site.serial,
                           .at = work.now,
                           .action = std::string(protocol::action_name(request.action)),
                           .outcome = outcome.refusal ? outcome.refusal->code
                                                      : (outcome.renewed ? "renewed" : "ok"),
                           .counter = request.counter,
                           .nonce = request.nonce,
                           .reply_hash = crypto::sha256_base64url(outcome.bundle),
                           .terms_hash = terms_hash,
                           .address = visit.address,
                           .version = request.version,
                           .uptime = request.uptime});
}

}  // namespace leasehold::cloud
