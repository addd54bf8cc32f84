#pragma once

#include <string>
#include <vector>

#include "common/protocol/key_list.hpp"

namespace leasehold::protocol {

inline constexpr Kind revocation_list_kind{"revocations"};

// Licenses and sites that must stop, by their random ids alone, so that it can be public.
struct RevocationList {
  int64_t version = 0;
  // Each is sorted.
  std::vector<std::string> revoked;
  std::vector<std::string> suspended;
  std::vector<std::string> superseded;
  KeyList keys;  // travels inside the list
  Time signed_at;
  std::string signed_by;  // the key's id, once verified
  std::string compact;    // the signed form, once verified

  [[nodiscard]] std::string sign(const crypto::PrivateKey& key) const;
  static Result<RevocationList> verify(std::string_view compact, const crypto::PublicKey& root);

  [[nodiscard]] bool is_revoked(const std::string& license_id) const;
  [[nodiscard]] bool is_suspended(const std::string& license_id) const;
  [[nodiscard]] bool is_superseded(const std::string& site_id) const;
};

}  // namespace leasehold::protocol
