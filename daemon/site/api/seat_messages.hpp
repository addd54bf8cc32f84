#pragma once

#include "common/base/json_writer.hpp"
#include "common/http/server/message.hpp"
#include "daemon/site/desk/seat_desk.hpp"

// The JSON of the seat routes.
namespace leasehold::site {

struct SeatCall {
  SeatRequest request;
  std::string nonce;
  std::string chain_id;
};

// Mistakes are left in `fields`.
SeatCall read_seat_call(Fields& fields, const http::Peer& peer);

// Signs the lease token. `with_chain` adds the entitlement and the key list.
JsonWriter write_grant(const Grant& grant, const Overview& overview, const std::string& device_id,
                       const std::string& nonce, bool with_chain);

http::Response refusal_response(const Refusal& refusal);

}  // namespace leasehold::site
