#pragma once

#include <string>

#include "common/base/json.hpp"

namespace leasehold::site {

// What a site remembers of its own requests.
struct LinkState {
  // The newest request.
  int64_t counter = 0;
  std::string nonce;
  Milliseconds running_at_request{0};

  // The newest request to unpair, until a later reply pairs the site again; otherwise 0.
  int64_t unpaired_at_counter = 0;

  // Where the vendor was last reached; empty for a site that has only exchanged files.
  std::string cloud_url;

  static LinkState read(Fields fields);
  [[nodiscard]] Json to_json() const;
};

}  // namespace leasehold::site
