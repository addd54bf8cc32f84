#include "common/protocol/key_list.hpp"

#include <algorithm>

namespace leasehold::protocol {

std::string KeyList::sign(const crypto::PrivateKey& root, Time now) const {
  Json listed = Json::array_of(keys, [&](const crypto::PublicKey& key) {
    return key.jwk().set("use", "sig").set("status", &key == &keys.front() ? "current" : "retired");
  });
  return sign_document(
      key_list_kind,
      Json::object({{"version", version}, {"keys", std::move(listed)}, {"withdrawn", withdrawn}}),
      {root, issuer, now});
}

Result<KeyList> KeyList::verify(std::string_view compact, const crypto::PublicKey& root) {
  LEASEHOLD_TRY(document, parse_document(key_list_kind, compact));
  if (document.key_id() != root.id()) {
    return fail("wrong_vendor",
                "it is signed under another vendor's root key than the one trusted "
                "here ({})",
                root.id());
  }
  Fields claims(document.claims());
  KeyList list{.issuer = claims.text("iss"),
               .version = claims.integer("version"),
               .withdrawn = claims.texts("withdrawn"),
               .compact = std::string(compact)};
  LEASEHOLD_CHECK(verify_document(document, root, list.issuer, key_list_kind.audience()));
  for (const Fields& jwk : claims.objects("keys")) {
    LEASEHOLD_TRY(key, crypto::PublicKey::from_jwk(jwk.whole()));
    list.keys.push_back(std::move(key));
  }
  return claims.finish(std::move(list));
}

bool KeyList::is_withdrawn(std::string_view key_id) const {
  return std::ranges::find(withdrawn, key_id) != withdrawn.end();
}

Status KeyList::vouch_for(const crypto::Jws& document, Kind kind) const {
  const auto key = std::ranges::find(keys, document.key_id(), &crypto::PublicKey::id);
  if (key == keys.end() || is_withdrawn(key->id())) {
    return fail("bad_signature", "it is signed by a key that the vendor's key list does not name");
  }
  return verify_document(document, *key, issuer, kind.audience());
}

Result<SelfContained> SelfContained::verify(Kind kind, std::string_view compact,
                                            const crypto::PublicKey& root) {
  LEASEHOLD_TRY(document, parse_document(kind, compact));
  LEASEHOLD_TRY(keys, KeyList::verify(Fields(document.claims()).text("keys"), root));
  LEASEHOLD_CHECK(keys.vouch_for(document, kind));
  return SelfContained{std::move(document), std::move(keys)};
}

}  // namespace leasehold::protocol
