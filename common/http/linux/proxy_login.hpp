#pragma once

#include <string>
#include <vector>

#include "common/http/headers.hpp"
#include "common/http/linux/curl_setup.hpp"

// The ways to log in that a proxy offers, and what to say when none works. For this folder alone.
namespace leasehold::http {

struct ProxyScheme {
  unsigned long bit;
  const char* name;
};

// Those that the proxy offers and this build of libcurl has, in the order that libcurl prefers.
std::vector<ProxyScheme> usable_with_proxy(CURL* curl);
std::vector<std::string> offered_by_proxy(const Headers& headers);

bool wants_proxy_login(CURL* curl, CURLcode code);
std::string proxy_refusal(const std::vector<std::string>& names);

}  // namespace leasehold::http
