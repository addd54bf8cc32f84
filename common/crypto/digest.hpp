#pragma once

#include <cstdint>
#include <string>
#include <string_view>

// Hashes and randomness, from OpenSSL or BCrypt. Results are raw bytes unless a name says
// otherwise.
namespace leasehold::crypto {

std::string sha256(std::string_view data);
std::string sha256_base64url(std::string_view data);
std::string hmac_sha256(std::string_view key, std::string_view data);

// Takes the same time wherever two values of one length differ.
bool secrets_equal(std::string_view left, std::string_view right);

std::string random_bytes(size_t count);

// 128 random bits in base64url, for nonces and secrets.
std::string random_token();

// `prefix`, an underscore, and 80 random bits in hex.
std::string random_id(std::string_view prefix);

// Evenly spread over [0, 1), for jitter.
double random_fraction();

}  // namespace leasehold::crypto
