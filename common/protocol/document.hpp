#pragma once

#include <string>
#include <string_view>

#include "common/base/json.hpp"
#include "common/crypto/jws.hpp"

// What all signed documents share. docs/design/protocol.md describes each of them.
namespace leasehold::protocol {

// Written as `ver`. It rises only for a change that an older reader would misread; readers pass
// over claims that they do not know.
inline constexpr int64_t format_version = 1;

// A kind of document. Its `typ` and `aud` keep it from being accepted as any other.
struct Kind {
  std::string_view name;

  [[nodiscard]] std::string type() const { return fmt::format("leasehold-{}+jwt", name); }
  [[nodiscard]] std::string audience() const { return fmt::format("leasehold:{}", name); }
};

// Who signs, in whose name, and when.
struct Signing {
  const crypto::PrivateKey& key;
  std::string issuer;
  Time at;
};

// Adds `ver`, `iss`, `aud` and `iat` to the claims, and signs them.
std::string sign_document(Kind kind, Json claims, const Signing& signing);

// Takes a document apart, and checks its `typ` and `ver` but not its signature. The code is
// "malformed", "wrong_kind" or "newer_format".
Result<crypto::Jws> parse_document(Kind kind, std::string_view compact);

// Checks the signature, then `iss` and `aud`. The code is "bad_signature", "wrong_issuer" or
// "wrong_audience".
Status verify_document(const crypto::Jws& document, const crypto::PublicKey& key,
                       std::string_view issuer, std::string_view audience);

// Reads a claim in seconds since 1970, such as `iat`.
Time read_numeric_date(Fields& claims, std::string_view name);

}  // namespace leasehold::protocol
