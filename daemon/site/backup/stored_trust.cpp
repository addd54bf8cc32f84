#include "daemon/site/backup/stored_trust.hpp"

#include "daemon/site/store/history.hpp"

namespace leasehold::site {

Result<StoredTrust> StoredTrust::read(const std::string& database) {
  try {
    auto reader = store::Database::open_reader(database);
    const store::Transaction moment(reader, store::Transaction::Kind::read);
    const StoredValues values =
        read_values(reader, {"root", "bundle", "keys", "revocations", "earlier", "floor", "link"});
    const Json floor = stored_json(values, "floor");
    const Json link = stored_json(values, "link");
    StoredTrust trust{.floor = ClockFloor::read(Fields(floor)),
                      .link = LinkState::read(Fields(link))};
    if (values.contains("root")) {
      trust.root = *crypto::PublicKey::from_pem(values.at("root"));
      trust.holdings = *Holdings::load(values, *trust.root);
    }
    return trust;
  } catch (const Fault& fault) {
    return fail("state_damaged", "the stored state does not verify: {}", fault.what());
  }
}

bool StoredTrust::is_paired_with(const std::string& key_pem) const {
  const auto key = crypto::PrivateKey::from_pem(key_pem);
  return key && holdings.bundle && holdings.bundle->nodes.contains(key->public_key().id());
}

}  // namespace leasehold::site
