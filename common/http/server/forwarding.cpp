#include "common/http/server/forwarding.hpp"

#include <algorithm>

#include "common/base/text.hpp"

namespace leasehold::http {
namespace {

// For a caller whose address the proxy withholds. It must not pass for the proxy itself.
constexpr const char* unknown_address = "unknown";

std::vector<std::string_view> listed_values(const Headers& headers, std::string_view name) {
  std::vector<std::string_view> values;
  for (const auto& [key, list] : headers) {
    if (equals_ignoring_case(key, name)) {
      for (const std::string_view value : split(list, ',')) {
        std::string_view bare = trim(value);
        if (bare.size() >= 2 && bare.starts_with('"') && bare.ends_with('"')) {
          bare = bare.substr(1, bare.size() - 2);
        }
        if (!bare.empty()) {
          values.push_back(bare);
        }
      }
    }
  }
  return values;
}

}  // namespace

Peer identify_client(Peer peer, const Headers& headers, const std::vector<Network>& proxies) {
  const auto is_proxy = [&](std::string_view address) {
    return std::ranges::any_of(proxies,
                               [&](const Network& range) { return range.contains(address); });
  };
  peer.client = peer.address;
  peer.is_private = peer.over_tls || peer.is_local || is_loopback(peer.address);
  if (!is_proxy(peer.address)) {
    return peer;
  }
  // Each proxy appends the address that it saw. All to the left of the first stranger is that
  // stranger's own word.
  auto hops = listed_values(headers, "X-Forwarded-For");
  for (; !hops.empty() && is_proxy(peer.client); hops.pop_back()) {
    peer.client = plain_address(hops.back()).value_or(unknown_address);
  }
  if (const auto schemes = listed_values(headers, "X-Forwarded-Proto"); !schemes.empty()) {
    peer.is_private = equals_ignoring_case(schemes.back(), "https");
  } else if (peer.client != peer.address) {
    peer.is_private = is_loopback(peer.client);
  }
  return peer;
}

}  // namespace leasehold::http
