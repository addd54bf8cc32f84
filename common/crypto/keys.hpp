#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "common/base/enum_names.hpp"
#include "common/base/json.hpp"
#include "common/base/result.hpp"

// Keys are cheap to copy and safe to use from several threads.
namespace leasehold::crypto {

// A key's type fixes its algorithm: P-256 signs ES256, and RSA of 2048 bits or more RS256.
enum class Algorithm { es256, rs256 };
inline constexpr EnumNames<Algorithm, 2> algorithm_name{{"ES256", "RS256"}};

class PublicKey {
 public:
  // Reads PEM however it was saved or mailed.
  static Result<PublicKey> from_pem(std::string_view pem);
  static Result<PublicKey> from_file(const std::string& path);
  static Result<PublicKey> from_jwk(const Json& jwk);

  [[nodiscard]] Algorithm algorithm() const { return algorithm_; }
  // The RFC 7638 thumbprint, used as `kid`.
  [[nodiscard]] const std::string& id() const { return id_; }
  [[nodiscard]] Json jwk() const;
  [[nodiscard]] std::string pem() const;  // on Linux

  // `signature` is in JWS form: for ES256, r and s side by side.
  [[nodiscard]] bool verifies(std::string_view message, std::string_view signature) const;

 private:
  friend class PrivateKey;
  // Null unless it is a key of a kind that we accept. These and verifies() are the back end's.
  using Native = std::shared_ptr<void>;
  static Native read_der(std::string_view der);
  static Native make_p256(std::string_view x, std::string_view y);
  static Native make_rsa(std::string_view modulus, std::string_view exponent);
  // The members of its JWK that a thumbprint covers.
  static Json members_of(const Native& key);

  static Result<PublicKey> adopt(Native key);
  PublicKey(Native key, const Json& members);

  Native key_;
  Algorithm algorithm_;
  std::string id_;
};

// On Linux; a client signs nothing.
class PrivateKey {
 public:
  static PrivateKey generate(Algorithm algorithm);

  // The code is "passphrase" if the key is encrypted and the passphrase is missing or wrong.
  static Result<PrivateKey> from_pem(std::string_view pem, const std::string& passphrase = {});

  // PKCS #8, encrypted unless `passphrase` is empty.
  [[nodiscard]] std::string pem(const std::string& passphrase = {}) const;
  [[nodiscard]] const PublicKey& public_key() const { return public_; }
  [[nodiscard]] std::string sign(std::string_view message) const;

 private:
  explicit PrivateKey(PublicKey pair) : public_(std::move(pair)) {}

  PublicKey public_;  // its handle holds both halves
};

}  // namespace leasehold::crypto
