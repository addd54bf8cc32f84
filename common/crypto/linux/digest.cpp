#include "common/crypto/digest.hpp"

#include <openssl/hmac.h>
#include <openssl/rand.h>

#include "common/crypto/linux/openssl.hpp"

namespace leasehold::crypto {

constexpr size_t sha256_bytes = 32;

std::string sha256(std::string_view data) {
  std::string digest(sha256_bytes, '\0');
  must(EVP_Digest(data.data(), data.size(), writable_bytes_of(digest), nullptr, sha256_method(),
                  nullptr) == 1,
       "hash");
  return digest;
}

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

}  // namespace leasehold::crypto
