#pragma once

#include <string>
#include <string_view>

#include "common/base/json.hpp"
#include "common/crypto/keys.hpp"

// Compact JWS (RFC 7515).
namespace leasehold::crypto {

// Signs documents of one `typ` with one key.
class JwsSigner {
 public:
  JwsSigner(PrivateKey key, std::string_view type);

  [[nodiscard]] std::string sign(const Json& claims) const { return sign_text(claims.dump()); }
  // `claims` is JSON already.
  [[nodiscard]] std::string sign_text(std::string_view claims) const;

 private:
  PrivateKey key_;
  std::string encoded_header_;
};

// A JWS that has been taken apart. Believe nothing in it until verify() passes.
class Jws {
 public:
  // The code is "malformed". Algorithms other than ES256 and RS256 are refused here.
  static Result<Jws> parse(std::string_view compact);

  [[nodiscard]] const std::string& type() const { return type_; }
  [[nodiscard]] const std::string& key_id() const { return key_id_; }
  [[nodiscard]] const Json& claims() const { return claims_; }

  // The key chooses the algorithm; a header that names another fails. The code is "bad_signature".
  [[nodiscard]] Status verify(const PublicKey& key) const;

 private:
  Jws() = default;

  Algorithm algorithm_ = Algorithm::es256;
  std::string type_;
  std::string key_id_;
  Json claims_;
  std::string signed_part_;
  std::string signature_;
};

}  // namespace leasehold::crypto
