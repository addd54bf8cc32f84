#include <algorithm>

#include "common/base/text.hpp"
#include "common/crypto/digest.hpp"
#include "common/service/log.hpp"
#include "daemon/site/trust/machine.hpp"
#include "daemon/site/trust/trust_store.hpp"

namespace leasehold::site {
namespace {

using protocol::Action;

Error no_root() {
  return fail("config",
              "the vendor's public root is needed first; copy it to "
              "/etc/leasehold/vendor-root.pem, or give it with 'pair --vendor-key FILE'");
}

std::vector<std::string> listed_states(const Overview& overview) {
  std::vector<std::string> listed;
  for (const auto& license : overview.licenses) {
    if (license->standing.state > protocol::State::locked) {
      listed.push_back(license->id() + std::string(protocol::state_name(license->standing.state)));
    }
  }
  return listed;
}

}  // namespace

Result<SignedSiteRequest> TrustStore::write_request(protocol::SyncRequest draft,
                                                    const Signing& signing) {
  const std::lock_guard exchange(exchange_mutex_);
  if (!facts_.root) {
    return no_root();
  }
  LEASEHOLD_TRY(identity, signing.as_new_identity ? identities_.prepare_next()
                                                  : Result<Identity>(identities_.current()));
  const auto present = overview();
  SiteFacts facts = facts_;
  facts.machine = read_machine(facts.install_id, setup_.machine_root);
  draft.install_id = identity.install_id;
  draft.nonce = crypto::random_token();
  draft.counter = ++facts.link.counter;
  draft.written_at = present->wall;
  draft.clock_behind = present->is_clock_behind();
  draft.hardware = read_machine(identity.install_id, setup_.machine_root);
  draft.cluster_id = setup_.cluster_id;
  if (setup_.other_nodes) {
    draft.other_nodes = setup_.other_nodes();
  }
  if (const auto& bundle = facts.holdings.bundle; bundle && !signing.as_new_identity) {
    draft.last_reply = crypto::sha256_base64url(bundle->compact);
    draft.last_serial = bundle->serial;
    draft.revocations_version = facts.holdings.revocations->version;
  }
  SignedSiteRequest written{draft, draft.sign(identity.key), identity.id()};
  if (signing.preview) {
    return written;
  }
  if (draft.action == Action::unpair) {
    facts.link.unpaired_at_counter = draft.counter;
  }
  {
    const std::lock_guard lock(mutex_);
    auto& newest = draft.by_file ? facts.link.newest_by_file : facts.link.newest_online;
    newest = {draft.nonce, floor_.running()};
  }
  std::vector<Record> records;
  if (draft.by_file || draft.action != Action::sync) {
    records.emplace_back(AuditEntry{
        .at = present->now,
        .event = "request",
        .actor = signing.actor,
        .detail =
            fmt::format("number {}, to {}, {}{}", draft.counter,
                        protocol::action_name(draft.action), draft.by_file ? "by file" : "online",
                        draft.reason.empty() ? "" : ": " + draft.reason)});
  }
  LEASEHOLD_CHECK(put_in_force(
      std::move(facts), [](ClockFloor&) {}, std::move(records)));
  return written;
}

Result<ImportResult> TrustStore::import_bundle(std::string_view compact, const Arrival& arrival) {
  const std::lock_guard exchange(exchange_mutex_);
  if (!facts_.root) {
    return no_root();
  }
  LEASEHOLD_TRY(verified, protocol::Bundle::verify(compact, *facts_.root));
  const auto bundle = std::make_shared<const protocol::Bundle>(std::move(verified));
  const bool for_next = identities_.next() && bundle->nodes.contains(identities_.next()->id());
  if (!for_next && !bundle->nodes.contains(facts_.key_id)) {
    return fail("wrong_site", "this reply is for another site ({}); this installation is {}",
                bundle->site_id, facts_.install_id);
  }
  if (!arrival.nonce.empty() && bundle->nonce != arrival.nonce) {
    return fail("stale", "the reply answers an earlier request");
  }
  SiteFacts facts = facts_;
  if (for_next) {
    facts.holdings.bundle.reset();  // the new site has serials of its own
    take_identity(facts, *identities_.next());
  }
  LEASEHOLD_TRY(holdings, facts.holdings.with(bundle));
  if (holdings.bundle != bundle) {
    return ImportResult{};
  }
  facts.holdings = std::move(holdings);
  if (!bundle->unpaired && bundle->counter > facts.link.unpaired_at_counter) {
    facts.link.unpaired_at_counter = 0;
  }
  if (!arrival.cloud_url.empty()) {
    facts.link.cloud_url = arrival.cloud_url;
  }
  // After a restore from backup, the vendor may have seen later requests than this site remembers.
  facts.link.counter = std::max(facts.link.counter, bundle->counter);
  const LinkState link = facts.link;
  const auto change_floor = [&](ClockFloor& floor) {
    for (const LinkState::Request& newest : {link.newest_online, link.newest_by_file}) {
      if (!newest.nonce.empty() && bundle->nonce == newest.nonce) {
        floor.lower_by_reply(bundle->signed_at, newest.running_at);
      }
    }
    floor.raise_to(bundle->signed_at);
  };
  LEASEHOLD_TRY(result, take_in(std::move(facts), change_floor, arrival, "reply"));
  if (for_next) {
    identities_.promote_next();
  }
  result.usage_acknowledged = bundle->usage_acknowledged;
  if (result.changes.empty()) {
    result.changes.emplace_back("The reply was stored; the licenses are as they were");
  }
  return std::move(result);
}

Result<ImportResult> TrustStore::import_revocations(std::string_view compact,
                                                    const Arrival& arrival) {
  const std::lock_guard exchange(exchange_mutex_);
  if (!facts_.root || !facts_.holdings.bundle) {
    return fail("unpaired",
                "this site is not paired; its first reply will bring the revocation list");
  }
  LEASEHOLD_TRY(list, protocol::RevocationList::verify(compact, *facts_.root));
  const Time signed_at = list.signed_at;
  SiteFacts facts = facts_;
  LEASEHOLD_TRY(holdings, facts.holdings.with(
                              std::make_shared<const protocol::RevocationList>(std::move(list))));
  if (holdings.records_since(facts.holdings).empty()) {
    return ImportResult{};
  }
  facts.holdings = std::move(holdings);
  return take_in(
      std::move(facts), [&](ClockFloor& floor) { floor.raise_to(signed_at); }, arrival,
      "revocations");
}

Result<ImportResult> TrustStore::take_in(SiteFacts facts,
                                         const std::function<void(ClockFloor&)>& change_floor,
                                         const Arrival& arrival, const char* event) {
  const auto before = overview();
  std::unique_lock lock(mutex_);
  ClockFloor floor = floor_;
  lock.unlock();
  change_floor(floor);
  const Overview after = Overview::of(facts, before->wall, floor.value());
  ImportResult result{.changes = describe_import(*before, after),
                      .listing_changed = listed_states(*before) != listed_states(after)};
  const std::string detail = join(result.changes, "; ");

  std::vector<Record> records = facts.holdings.records_since(facts_.holdings);
  records.emplace_back(
      AuditEntry{.at = after.now,
                 .event = event,
                 .actor = arrival.actor,
                 .detail = fmt::format("{}: {}", arrival.cloud_url.empty() ? "by file" : "online",
                                       detail.empty() ? "no change" : detail)});
  LEASEHOLD_CHECK(put_in_force(std::move(facts), change_floor, std::move(records)));
  log::info("sync.imported", "{}: {}", event, detail.empty() ? "no change" : detail);
  overview();  // audits any change of standing now
  return result;
}

}  // namespace leasehold::site
