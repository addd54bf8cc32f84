#pragma once

#include <string>
#include <vector>

#include "common/base/json.hpp"

namespace leasehold::protocol {

// Seats that are out on a borrowed token, which works on wherever the license goes. It names
// nobody.
struct Borrow {
  std::string license_id;
  int64_t lease_id = 0;
  int64_t count = 1;
  Seconds left{0};
};

Json borrows_to_json(const std::vector<Borrow>& borrows);
// Reads the claim `borrows`.
std::vector<Borrow> read_borrows(Fields& claims);

}  // namespace leasehold::protocol
