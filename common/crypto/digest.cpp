#include "common/crypto/digest.hpp"

#include <openssl/hmac.h>
#include <openssl/rand.h>

#include <cstring>

#include "common/base/encoding.hpp"
#include "common/crypto/openssl.hpp"

namespace leasehold::crypto {

constexpr size_t sha256_bytes = 32;

std::string sha256(std::string_view data) {
  std::string digest(sha256_bytes, '\0');
  must(EVP_Digest(data.data(), data.size(), writable_bytes_of(digest), nullptr, sha256_method(),
                  nullptr) == 1,
       "hash");
  return digest;
}

std::string sha256_base64url(std::string_view data) { return to_base64url(sha256(data)); }

std::string hmac_sha256(std::string_view key, std::string_view data) {
  std::string digest(sha256_bytes, '\0');
  must(HMAC(sha256_method(), key.empty() ? "" : key.data(), static_cast<int>(key.size()),
            bytes_of(data), data.size(), writable_bytes_of(digest), nullptr) != nullptr,
       "compute an HMAC");
  return digest;
}

bool secrets_equal(std::string_view left, std::string_view right) {
  return left.size() == right.size() && CRYPTO_memcmp(left.data(), right.data(), left.size()) == 0;
}

std::string random_bytes(size_t count) {
  std::string bytes(count, '\0');
  must(RAND_bytes(writable_bytes_of(bytes), static_cast<int>(count)) == 1, "make random bytes");
  return bytes;
}

std::string random_token() { return to_base64url(random_bytes(16)); }

std::string random_id(std::string_view prefix) {
  return fmt::format("{}_{}", prefix, to_hex(random_bytes(10)));
}

double random_fraction() {
  uint32_t value = 0;
  std::memcpy(&value, random_bytes(sizeof value).data(), sizeof value);
  return value / 4294967296.0;
}

}  // namespace leasehold::crypto
