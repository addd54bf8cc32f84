#pragma once

#include <string>

namespace leasehold::site {

// Who asks for a seat. All of it is the client's own word, but for the address.
struct Client {
  std::string device_id;
  std::string hostname;
  std::string user;
  std::string os;
  std::string app_version;
  std::string address;

  bool operator==(const Client&) const = default;
};

}  // namespace leasehold::site
