#include "common/http/linux/proxy_login.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "common/base/text.hpp"

namespace leasehold::http {
namespace {

// In the order in which libcurl prefers them.
constexpr std::array<ProxyScheme, 4> proxy_schemes{{{CURLAUTH_NEGOTIATE, "Negotiate"},
                                                    {CURLAUTH_DIGEST, "Digest"},
                                                    {CURLAUTH_NTLM, "NTLM"},
                                                    {CURLAUTH_BASIC, "Basic"}}};

}  // namespace

std::vector<ProxyScheme> usable_with_proxy(CURL* curl) {
  const auto offered = static_cast<unsigned long>(number_info(curl, CURLINFO_PROXYAUTH_AVAIL));
  std::vector<ProxyScheme> schemes;
  std::ranges::copy_if(proxy_schemes, std::back_inserter(schemes),
                       [&](const ProxyScheme& scheme) { return (offered & scheme.bit) != 0; });
  return schemes;
}

bool wants_proxy_login(CURL* curl, CURLcode code) {
  return number_info(curl, CURLINFO_RESPONSE_CODE) == 407 ||
         (code != CURLE_OK && number_info(curl, CURLINFO_HTTP_CONNECTCODE) == 407);
}

std::vector<std::string> offered_by_proxy(const Headers& headers) {
  std::vector<std::string> names;
  for (const ProxyScheme& scheme : proxy_schemes) {
    if (std::ranges::any_of(headers, [&](const auto& header) {
          return equals_ignoring_case(header.first, "Proxy-Authenticate") &&
                 to_lower(header.second).starts_with(to_lower(scheme.name));
        })) {
      names.emplace_back(scheme.name);
    }
  }
  return names;
}

std::string proxy_refusal(const std::vector<std::string>& names) {
  if (names == std::vector<std::string>{"Negotiate"}) {
    return "the proxy answered 407 and offers only Negotiate, which takes no password; have it "
           "offer this machine NTLM, Digest or Basic, or let it through without a login";
  }
  return fmt::format(
      "the proxy answered 407: it wants a user name and password, or refused those given{}",
      names.empty() ? "" : " (it offers " + join(names, ", ") + ")");
}

}  // namespace leasehold::http
