#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "common/base/result.hpp"

namespace leasehold {

// A range of IPv4 or IPv6 addresses.
class Network {
 public:
  // An address, or one with a prefix length: 10.0.0.0/8, fd00::/64.
  static std::optional<Network> parse(std::string_view text);

  [[nodiscard]] bool contains(std::string_view address) const;
  bool operator==(const Network&) const = default;

 private:
  std::array<uint8_t, 16> bytes_{};  // IPv4 is held as ::ffff:a.b.c.d
  int64_t prefix_bits_ = 128;
};

bool is_ip_address(std::string_view text);

// An address as a socket would give it, from one that may have a port, brackets or a zone, or be
// IPv4 within IPv6. Nothing if it is no address.
std::optional<std::string> plain_address(std::string_view text);

// This machine's name; empty if it has none that could stand in a URL.
std::string host_name();

// True for "localhost" and for addresses in 127.0.0.0/8 and ::1, with or without brackets.
bool is_loopback(std::string_view host);

struct HostPort {
  std::string host;  // empty for every address of the machine
  uint16_t port = 0;

  // HOST:PORT, [IPV6]:PORT, :PORT or PORT.
  static Result<HostPort> parse(std::string_view text);
  [[nodiscard]] std::string to_string() const;
  bool operator==(const HostPort&) const = default;
};

}  // namespace leasehold
