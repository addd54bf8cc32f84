#pragma once

#include <optional>
#include <string>

#include "daemon/site/trust/clock_floor.hpp"
#include "daemon/site/trust/holdings.hpp"
#include "daemon/site/trust/link_state.hpp"

namespace leasehold::site {

// What a site's database says of its standing, verified, for tools that work without the daemon.
struct StoredTrust {
  std::optional<crypto::PublicKey> root;
  Holdings holdings;
  ClockFloor floor;
  LinkState link;

  // Changes nothing. The code is "state_damaged".
  static Result<StoredTrust> read(const std::string& database);

  // Whether the vendor's reply names this key, given as the text of its file.
  [[nodiscard]] bool is_paired_with(const std::string& key_pem) const;
};

}  // namespace leasehold::site
