#include "common/protocol/revocation_list.hpp"

#include <algorithm>

namespace leasehold::protocol {

std::string RevocationList::sign(const crypto::PrivateKey& key) const {
  Json claims = Json::object({{"version", version},
                              {"revoked", revoked},
                              {"suspended", suspended},
                              {"superseded", superseded},
                              {"keys", keys.compact},
                              {"clock", signed_at.time_since_epoch()}});
  if (changed) {
    claims.set("changed", *changed).set("left", left);
  }
  return sign_document(revocation_list_kind, std::move(claims),
                       {key, keys.issuer, agreed_at.value_or(signed_at)});
}

Result<RevocationList> RevocationList::verify(std::string_view compact,
                                              const crypto::PublicKey& root) {
  LEASEHOLD_TRY(verified, SelfContained::verify(revocation_list_kind, compact, root));
  Fields claims(verified.document.claims());
  const auto sorted = [&](std::string_view name) {
    std::vector<std::string> ids = claims.texts(name);
    std::ranges::sort(ids);
    return ids;
  };
  return claims.finish(RevocationList{
      .version = claims.integer("version"),
      .revoked = sorted("revoked"),
      .suspended = sorted("suspended"),
      .superseded = sorted("superseded"),
      .keys = std::move(verified.keys),
      .signed_at = read_numeric_date(claims, claims.has("clock") ? "clock" : "iat"),
      .signed_by = verified.document.key_id(),
      .compact = std::string(compact),
      .changed = claims.has("changed") ? std::optional(read_versions(claims.object("changed")))
                                       : std::nullopt,
      .left = read_versions(claims.object("left"))});
}

Listing RevocationList::listing_of(const std::string& id) const {
  using As = Listing::As;
  if (is_revoked(id)) {
    return {As::revoked, final_version};
  }
  const int64_t since = changed ? version_of(*changed, id) : version;
  if (is_superseded(id)) {
    return {As::superseded, since == 0 ? final_version : since};
  }
  return {is_suspended(id) ? As::suspended : As::free, since};
}

bool RevocationList::is_revoked(const std::string& license_id) const {
  return std::ranges::binary_search(revoked, license_id);
}

bool RevocationList::is_suspended(const std::string& license_id) const {
  return std::ranges::binary_search(suspended, license_id);
}

bool RevocationList::is_superseded(const std::string& site_id) const {
  return std::ranges::binary_search(superseded, site_id);
}

}  // namespace leasehold::protocol
