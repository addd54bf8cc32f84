#pragma once

#include <string>
#include <string_view>

#include "common/base/result.hpp"

namespace leasehold::protocol {

// The secret that a customer types: a prefix and four groups of five, 100 random bits.
class LicenseKey {
 public:
  static LicenseKey generate(std::string_view prefix);

  // Case, spaces and any kind of dash make no difference. The code is "bad_key", and the message
  // never repeats the key.
  static Result<LicenseKey> parse(std::string_view typed);

  // One to ten capital letters or digits.
  static bool is_valid_prefix(std::string_view prefix);

  [[nodiscard]] const std::string& text() const { return text_; }
  [[nodiscard]] std::string masked() const;

  // Stands for the key in a signed request, so that a request file does not show the key itself.
  [[nodiscard]] std::string proof() const;

  // What the vendor stores. It is a hash of the proof, so a stolen database pairs nothing.
  [[nodiscard]] std::string stored_hash() const { return stored_hash_of_proof(proof()); }
  static std::string stored_hash_of_proof(std::string_view proof);

 private:
  LicenseKey(std::string_view prefix, std::string_view letters);

  std::string text_;
};

}  // namespace leasehold::protocol
