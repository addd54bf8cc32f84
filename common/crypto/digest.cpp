#include "common/crypto/digest.hpp"

#include <fmt/format.h>

#include <cstring>

#include "common/base/encoding.hpp"

namespace leasehold::crypto {

std::string sha256_base64url(std::string_view data) { return to_base64url(sha256(data)); }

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
