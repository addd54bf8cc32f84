#include "common/crypto/jws.hpp"

#include <algorithm>

#include "common/base/encoding.hpp"
#include "common/base/text.hpp"

namespace leasehold::crypto {
namespace {

Result<Json> decode_part(std::string_view part, std::string_view name) {
  auto parsed = Json::parse(from_base64url(part).value_or(""));
  if (!parsed || !Fields(*parsed).status()) {
    return fail("malformed", "the token's {} is not a JSON object in base64url", name);
  }
  return parsed;
}

}  // namespace

JwsSigner::JwsSigner(PrivateKey key, std::string_view type)
    : key_(std::move(key)),
      encoded_header_(
          to_base64url(Json::object({{"alg", algorithm_name(key_.public_key().algorithm())},
                                     {"kid", key_.public_key().id()},
                                     {"typ", type}})
                           .dump())) {}

std::string JwsSigner::sign_text(std::string_view claims) const {
  constexpr size_t usual_signature_size = 96;
  std::string token;
  token.reserve(encoded_header_.size() + claims.size() * 4 / 3 + usual_signature_size);
  token.append(encoded_header_).append(".").append(to_base64url(claims));
  const std::string signature = to_base64url(key_.sign(token));
  token.append(".").append(signature);
  return token;
}

Result<Jws> Jws::parse(std::string_view compact) {
  if (std::ranges::count(compact, '.') != 2) {
    return fail("malformed", "a token has three parts with dots between them");
  }
  const auto parts = split(compact, '.');
  LEASEHOLD_TRY(header, decode_part(parts[0], "header"));
  Fields fields(header);
  const auto algorithm = algorithm_name.parse(fields.text("alg"));
  if (!algorithm) {
    return fail("malformed", "only ES256 and RS256 signatures are accepted");
  }
  if (fields.has("crit")) {
    return fail("malformed", "the token's header demands extensions that are not supported");
  }
  LEASEHOLD_TRY(claims, decode_part(parts[1], "payload"));
  auto signature = from_base64url(parts[2]);
  if (!signature) {
    return fail("malformed", "the token's signature is not base64url");
  }
  Jws jws;
  jws.algorithm_ = *algorithm;
  jws.type_ = fields.text_or("typ");
  jws.key_id_ = fields.text_or("kid");
  jws.claims_ = std::move(claims);
  jws.signed_part_ = compact.substr(0, compact.rfind('.'));
  jws.signature_ = std::move(*signature);
  return jws;
}

Status Jws::verify(const PublicKey& key) const {
  if (algorithm_ != key.algorithm() || !key.verifies(signed_part_, signature_)) {
    return fail("bad_signature", "the signature does not match");
  }
  return {};
}

}  // namespace leasehold::crypto
