#pragma once

#include <memory>
#include <optional>

#include "common/protocol/bundle.hpp"
#include "daemon/site/store/record.hpp"

namespace leasehold::site {

// The vendor-signed documents that a site holds, each of them verified. A value: taking in a
// document gives new holdings, which the caller stores and then puts in force.
struct Holdings {
  std::shared_ptr<const protocol::Bundle> bundle;
  std::shared_ptr<const protocol::RevocationList> revocations;  // the newest, from any source
  protocol::KeyList keys;  // the newest, which judges whatever arrives next

  // Verifies what is stored against the root. A document stays in force even if the key that
  // signed it has since been withdrawn.
  static Result<Holdings> load(const StoredValues& values, const crypto::PublicKey& root);

  // The code is "stale" for an older document, and "withdrawn_key". An equal one changes nothing.
  [[nodiscard]] Result<Holdings> with(std::shared_ptr<const protocol::Bundle> offered) const;
  [[nodiscard]] Result<Holdings> with(
      std::shared_ptr<const protocol::RevocationList> offered) const;

  // What must be written to get from `before` to these; nothing if they are the same.
  [[nodiscard]] std::vector<Record> records_since(const Holdings& before) const;
};

}  // namespace leasehold::site
