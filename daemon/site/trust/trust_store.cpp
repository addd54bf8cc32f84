#include "daemon/site/trust/trust_store.hpp"

#include "common/protocol/lease_token.hpp"
#include "daemon/site/trust/machine.hpp"

namespace leasehold::site {
namespace {

Result<std::optional<crypto::PublicKey>> choose_root(const TrustSetup& setup,
                                                     const StoredValues& values) {
  if (!values.contains("root") || (setup.root && !values.contains("bundle"))) {
    return setup.root;
  }
  const auto pinned = crypto::PublicKey::from_pem(values.at("root"));
  if (!pinned) {
    return fail("state_damaged", "the stored vendor root is damaged; restore a backup");
  }
  if (setup.root && setup.root->id() != pinned->id()) {
    return fail("config",
                "the vendor key ({}) is not the root that this site was paired under ({}); "
                "put the right vendor-root.pem back, or use another --state for another vendor",
                setup.root->id(), pinned->id());
  }
  return std::optional(*pinned);
}

}  // namespace

TrustStore::TrustStore(TrustSetup setup, IdentityFiles identities, const StoredValues& values,
                       Journal& journal, const Clock& clock)
    : setup_(std::move(setup)),
      journal_(journal),
      clock_(clock),
      identities_(std::move(identities)),
      floor_advanced_at_(clock.uptime()),
      watch_(values) {
  const Json floor = stored_json(values, "floor");
  const Json link = stored_json(values, "link");
  floor_ = ClockFloor::read(Fields(floor));
  facts_.link = LinkState::read(Fields(link));
}

Result<std::unique_ptr<TrustStore>> TrustStore::open(const TrustSetup& setup,
                                                     const StoredValues& values, Journal& journal,
                                                     const Clock& clock) {
  LEASEHOLD_TRY(root, choose_root(setup, values));
  const bool has_bundle = values.contains("bundle");
  LEASEHOLD_TRY(identities, IdentityFiles::open(setup.state_folder, !has_bundle));
  std::unique_ptr<TrustStore> trust(
      new TrustStore(setup, std::move(identities), values, journal, clock));
  SiteFacts& facts = trust->facts_;
  IdentityFiles& files = trust->identities_;
  facts.root = root;
  facts.cluster_id = setup.cluster_id;
  if (has_bundle) {
    auto holdings = root ? Holdings::load(values, *root) : fail("malformed", "the root is missing");
    if (!holdings) {
      return fail("state_damaged",
                  "the stored reply does not verify ({}), and was left as it is; "
                  "restore a backup",
                  holdings.error().message);
    }
    facts.holdings = std::move(*holdings);
    const protocol::Bundle& bundle = *facts.holdings.bundle;
    trust->floor_.raise_to(bundle.signed_at);
    if (files.next() && bundle.nodes.contains(files.next()->id())) {
      files.promote_next();  // a crash came between storing the reply and renaming the key
    }
    // A node that was taken out of its cluster may start, to say so and to migrate.
    const bool was_in_cluster =
        !bundle.entitlements.empty() && !bundle.entitlements.front().cluster_id.empty();
    if (!bundle.nodes.contains(files.current().id()) && !was_in_cluster) {
      return fail("state_damaged",
                  "{} is not the key that this site was paired with; restore a backup",
                  IdentityFiles::current_file(setup.state_folder));
    }
  }
  trust->take_identity(facts, files.current());
  return trust;
}

void TrustStore::take_identity(SiteFacts& facts, const Identity& identity) const {
  facts.key_id = identity.id();
  facts.install_id = identity.install_id;
  facts.signer =
      std::make_shared<const crypto::JwsSigner>(identity.key, protocol::lease_kind.type());
  facts.machine = read_machine(identity.install_id, setup_.machine_root);
}

void TrustStore::advance_floor() {
  const Uptime uptime = clock_.uptime();
  floor_.advance(uptime - std::exchange(floor_advanced_at_, uptime), clock_.precise_now());
}

std::shared_ptr<const Overview> TrustStore::overview() {
  const std::lock_guard lock(mutex_);
  advance_floor();
  const Time wall = clock_.now();
  if (!overview_ || overview_->wall != wall || overview_->floor != floor_.value()) {
    overview_ = std::make_shared<const Overview>(Overview::of(facts_, wall, floor_.value()));
    if (auto records = watch_.observe(*overview_); !records.empty()) {
      journal_.append(std::move(records));
    }
  }
  return overview_;
}

void TrustStore::save_floor() {
  const std::unique_lock exchange(exchange_mutex_, std::try_to_lock);
  if (exchange && !journal_.is_failing()) {
    const std::lock_guard lock(mutex_);
    advance_floor();
    journal_.append({ValueChange{"floor", floor_.to_json().dump()}});
  }
}

Status TrustStore::put_in_force(SiteFacts facts,
                                const std::function<void(ClockFloor&)>& change_floor,
                                std::vector<Record> records) {
  std::unique_lock lock(mutex_);
  advance_floor();
  ClockFloor floor = floor_;
  const Uptime advanced_at = floor_advanced_at_;
  lock.unlock();

  change_floor(floor);
  records.emplace_back(ValueChange{"floor", floor.to_json().dump()});
  records.emplace_back(ValueChange{"link", facts.link.to_json().dump()});
  if (facts.root) {
    records.emplace_back(ValueChange{"root", facts.root->pem()});
  }
  LEASEHOLD_CHECK(journal_.commit(std::move(records)));

  lock.lock();
  facts_ = std::move(facts);
  floor_ = std::move(floor);
  floor_advanced_at_ = advanced_at;
  overview_.reset();
  return {};
}

Status TrustStore::offer_root(const crypto::PublicKey& root) {
  const std::lock_guard exchange(exchange_mutex_);
  if (facts_.root && facts_.root->id() == root.id()) {
    return {};
  }
  if (facts_.holdings.bundle || setup_.root) {
    return fail("config",
                "that vendor key is not the root that this site trusts, and a site keeps "
                "to one; use another --state for another vendor");
  }
  SiteFacts facts = facts_;
  facts.root = root;
  return put_in_force(std::move(facts), [](ClockFloor&) {}, {});
}

}  // namespace leasehold::site
