#pragma once

#include <optional>
#include <string>

namespace leasehold::http {

// An HTTP or HTTPS URL in the parts that WinHTTP takes.
struct Address {
  bool is_secure = false;
  std::wstring host;  // IPv6 has its brackets
  uint16_t port = 0;
  std::wstring path;  // with the query
  std::wstring user;
  std::wstring password;

  static std::optional<Address> parse(const std::string& url);
};

}  // namespace leasehold::http
