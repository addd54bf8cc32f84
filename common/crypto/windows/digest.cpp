#include "common/crypto/digest.hpp"

#include "common/crypto/windows/bcrypt.hpp"

namespace leasehold::crypto {
namespace {

std::string hash_by(BCRYPT_ALG_HANDLE algorithm, std::string_view key, std::string_view data) {
  std::string digest(32, '\0');
  must(BCryptHash(algorithm, key.empty() ? nullptr : bytes_of(key), size_of(key), bytes_of(data),
                  size_of(data), bytes_of(digest), size_of(digest)),
       "hash");
  return digest;
}

}  // namespace

std::string sha256(std::string_view data) {
  static auto* const algorithm = open_algorithm(BCRYPT_SHA256_ALGORITHM);
  return hash_by(algorithm, {}, data);
}

std::string hmac_sha256(std::string_view key, std::string_view data) {
  static auto* const algorithm =
      open_algorithm(BCRYPT_SHA256_ALGORITHM, BCRYPT_ALG_HANDLE_HMAC_FLAG);
  return hash_by(algorithm, key, data);
}

std::string random_bytes(size_t count) {
  std::string bytes(count, '\0');
  must(BCryptGenRandom(nullptr, bytes_of(bytes), size_of(bytes), BCRYPT_USE_SYSTEM_PREFERRED_RNG),
       "make random bytes");
  return bytes;
}

}  // namespace leasehold::crypto
