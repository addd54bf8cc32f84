#include "common/http/server/forwarding.hpp"
#include "tests/fuzz/fuzz.hpp"

namespace leasehold::testing {

void fuzz(std::string_view bytes) {
  const http::Peer peer =
      http::identify_client({"127.0.0.1"}, {{"X-Forwarded-For", std::string(bytes)}},
                            {Network::parse("127.0.0.0/8").value()});
  require(peer.client == "unknown" || plain_address(peer.client) == peer.client);
}

}  // namespace leasehold::testing
