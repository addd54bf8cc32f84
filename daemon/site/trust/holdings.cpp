#include "daemon/site/trust/holdings.hpp"

#include "common/base/time_text.hpp"

namespace leasehold::site {
namespace {

// A document carries the key list of its own day, which cannot know of a later withdrawal.
Status learn_keys(protocol::KeyList& newest, const protocol::KeyList& carried,
                  const std::string& signed_by) {
  if (carried.version > newest.version) {
    newest = carried;
  }
  if (newest.is_withdrawn(signed_by)) {
    return fail("withdrawn_key",
                "it is signed by a key that the vendor has withdrawn; ask for a new one");
  }
  return {};
}

}  // namespace

Result<Holdings> Holdings::load(const StoredValues& values, const crypto::PublicKey& root) {
  Holdings holdings;
  if (values.contains("bundle")) {
    LEASEHOLD_TRY(bundle, protocol::Bundle::verify(values.at("bundle"), root));
    holdings.revocations = bundle.revocations;
    holdings.keys = bundle.keys;
    holdings.bundle = std::make_shared<const protocol::Bundle>(std::move(bundle));
  }
  if (values.contains("keys")) {
    LEASEHOLD_TRY(keys, protocol::KeyList::verify(values.at("keys"), root));
    if (keys.version > holdings.keys.version) {
      holdings.keys = std::move(keys);
    }
  }
  if (values.contains("revocations")) {
    LEASEHOLD_TRY(list, protocol::RevocationList::verify(values.at("revocations"), root));
    // An old list put into the database must not hide the one inside the bundle.
    if (!holdings.revocations || list.version > holdings.revocations->version ||
        holdings.keys.is_withdrawn(holdings.revocations->signed_by)) {
      holdings.revocations = std::make_shared<const protocol::RevocationList>(std::move(list));
    }
  }
  return holdings;
}

Result<Holdings> Holdings::with(std::shared_ptr<const protocol::Bundle> offered) const {
  Holdings next = *this;
  LEASEHOLD_CHECK(learn_keys(next.keys, offered->keys, offered->signed_by));
  // A stolen key may have signed a serial that the vendor could never pass.
  if (bundle && !next.keys.is_withdrawn(bundle->signed_by)) {
    if (offered->serial == bundle->serial) {
      return *this;
    }
    if (offered->serial < bundle->serial) {
      return fail("stale", "this reply, of {}, is older than the one that the site has, of {}",
                  format_time(offered->signed_at), format_time(bundle->signed_at));
    }
  }
  // Where the site holds a newer list, it keeps that.
  if (auto listed = next.with(offered->revocations)) {
    next = std::move(*listed);
  }
  if (!next.revocations) {
    return fail("withdrawn_key", "its revocation list is signed by a withdrawn key");
  }
  next.bundle = std::move(offered);
  return next;
}

Result<Holdings> Holdings::with(std::shared_ptr<const protocol::RevocationList> offered) const {
  Holdings next = *this;
  LEASEHOLD_CHECK(learn_keys(next.keys, offered->keys, offered->signed_by));
  if (!revocations || next.keys.is_withdrawn(revocations->signed_by) ||
      offered->version > revocations->version) {
    next.revocations = std::move(offered);
  } else if (offered->version < revocations->version) {
    return fail("stale", "this revocation list, version {}, is older than the site's, version {}",
                offered->version, revocations->version);
  }
  return next;
}

std::vector<Record> Holdings::records_since(const Holdings& before) const {
  std::vector<Record> records;
  if (bundle != before.bundle) {
    records.emplace_back(ValueChange{"bundle", bundle->compact});
  }
  if (keys.version != before.keys.version) {
    records.emplace_back(ValueChange{"keys", keys.compact});
  }
  if (bundle != before.bundle || revocations != before.revocations) {
    const bool is_in_bundle = bundle && bundle->revocations->version == revocations->version;
    records.emplace_back(ValueChange{
        "revocations", is_in_bundle ? std::nullopt : std::optional(revocations->compact)});
  }
  return records;
}

}  // namespace leasehold::site
