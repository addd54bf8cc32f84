#include "common/base/network.hpp"

#include <algorithm>
#include <cctype>

#include "common/base/system.hpp"
#include "common/base/text.hpp"

namespace leasehold {
namespace {

std::optional<std::array<uint8_t, 16>> address_bytes(std::string_view text) {
  const std::string address(text.substr(0, text.find('%')));
  std::array<uint8_t, 16> bytes{};
  if (read_ip_address(address, std::span(bytes).last(4))) {
    bytes[10] = 0xFF;
    bytes[11] = 0xFF;
    return bytes;
  }
  return read_ip_address(address, bytes) ? std::optional(bytes) : std::nullopt;
}

std::string_view without_brackets(std::string_view host) {
  return host.starts_with('[') && host.ends_with(']') ? host.substr(1, host.size() - 2) : host;
}

}  // namespace

std::optional<Network> Network::parse(std::string_view text) {
  const size_t slash = text.find('/');
  const auto bytes = address_bytes(text.substr(0, slash));
  if (!bytes) {
    return std::nullopt;
  }
  Network network;
  network.bytes_ = *bytes;
  if (slash != std::string_view::npos) {
    const int64_t width = text.find(':') == std::string_view::npos ? 32 : 128;
    const auto bits = parse_integer(text.substr(slash + 1));
    if (!bits || *bits < 0 || *bits > width) {
      return std::nullopt;
    }
    network.prefix_bits_ = 128 - width + *bits;
  }
  return network;
}

bool Network::contains(std::string_view address) const {
  const auto other = address_bytes(address);
  if (!other) {
    return false;
  }
  for (int64_t bit = 0; bit < prefix_bits_; bit += 8) {
    const auto index = static_cast<size_t>(bit / 8);
    if ((bytes_.at(index) ^ other->at(index)) >> std::max<int64_t>(bit + 8 - prefix_bits_, 0)) {
      return false;
    }
  }
  return true;
}

bool is_ip_address(std::string_view text) { return address_bytes(text).has_value(); }

std::optional<std::string> plain_address(std::string_view text) {
  auto bytes = address_bytes(without_brackets(text));
  if (const size_t colon = text.rfind(':');
      !bytes && colon != std::string_view::npos && parse_integer(text.substr(colon + 1))) {
    bytes = address_bytes(without_brackets(text.substr(0, colon)));
  }
  if (!bytes) {
    return std::nullopt;
  }
  const bool is_ipv4 =
      std::equal(bytes->begin(), bytes->begin() + 12, address_bytes("0.0.0.0").value().begin());
  return write_ip_address(std::span(*bytes).last(is_ipv4 ? 4 : 16));
}

std::string host_name() {
  const std::string name = raw_host_name();
  const bool usable = std::ranges::all_of(name, [](unsigned char letter) {
    return std::isalnum(letter) != 0 || letter == '-' || letter == '.' || letter == '_';
  });
  return usable ? name : std::string();
}

bool is_loopback(std::string_view host) {
  static const Network loopback4 = *Network::parse("127.0.0.0/8");
  static const Network loopback6 = *Network::parse("::1");
  host = without_brackets(host);
  return equals_ignoring_case(host, "localhost") || loopback4.contains(host) ||
         loopback6.contains(host);
}

Result<HostPort> HostPort::parse(std::string_view text) {
  const size_t colon = text.rfind(':');
  const bool has_host = colon != std::string_view::npos;
  const std::string_view host = has_host ? text.substr(0, colon) : "";
  const auto port = parse_integer(has_host ? text.substr(colon + 1) : text);
  const bool bare_ipv6 = host.find(':') != std::string_view::npos && !host.starts_with('[');
  if (!port || *port < 0 || *port > UINT16_MAX || bare_ipv6) {
    return fail("bad_request", "'{}' is not an address such as 0.0.0.0:7468 or [::1]:7468",
                printable(text));
  }
  return HostPort{std::string(host == "*" ? "" : without_brackets(host)),
                  static_cast<uint16_t>(*port)};
}

std::string HostPort::to_string() const {
  return host.find(':') == std::string::npos ? fmt::format("{}:{}", host, port)
                                             : fmt::format("[{}]:{}", host, port);
}

}  // namespace leasehold
