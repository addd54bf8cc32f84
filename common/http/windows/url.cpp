#include "common/http/url.hpp"

#include "common/base/text.hpp"
#include "common/base/windows/wide.hpp"
#include "common/http/windows/address.hpp"

// After windows.h, which it needs.
#include <winhttp.h>

namespace leasehold::http {
namespace {

std::wstring percent_decoded(std::wstring_view wide) {
  const std::string text = from_wide(wide);
  std::string plain;
  for (size_t index = 0; index < text.size(); ++index) {
    const bool is_escape = text[index] == '%' && index + 2 < text.size();
    const auto byte = is_escape ? parse_integer(text.substr(index + 1, 2), 16) : std::nullopt;
    plain += byte ? static_cast<char>(*byte) : text[index];
    index += byte ? 2 : 0;
  }
  return to_wide(plain);
}

}  // namespace

std::optional<Address> Address::parse(const std::string& url) {
  constexpr DWORD wanted = MAXDWORD;
  const std::wstring wide = to_wide(url);
  URL_COMPONENTS parts{.dwStructSize = sizeof parts,
                       .dwHostNameLength = wanted,
                       .dwUserNameLength = wanted,
                       .dwPasswordLength = wanted,
                       .dwUrlPathLength = wanted,
                       .dwExtraInfoLength = wanted};
  if (printable(url) != url || url.find(' ') != std::string::npos ||
      WinHttpCrackUrl(wide.c_str(), 0, 0, &parts) == 0 || parts.dwHostNameLength == 0) {
    return std::nullopt;
  }
  const auto part = [](const wchar_t* start, DWORD length) {
    return start != nullptr ? std::wstring(start, length) : std::wstring();
  };
  return Address{parts.nScheme == INTERNET_SCHEME_HTTPS,
                 part(parts.lpszHostName, parts.dwHostNameLength),
                 parts.nPort,
                 part(parts.lpszUrlPath, parts.dwUrlPathLength) +
                     part(parts.lpszExtraInfo, parts.dwExtraInfoLength),
                 percent_decoded(part(parts.lpszUserName, parts.dwUserNameLength)),
                 percent_decoded(part(parts.lpszPassword, parts.dwPasswordLength))};
}

Result<Url> Url::parse(const std::string& text) {
  const auto address = Address::parse(text);
  if (!address) {
    return fail("bad_request", "not a URL such as https://licenses.example.com");
  }
  const std::string scheme = address->is_secure ? "https" : "http";
  const std::string host = from_wide(address->host);
  const bool has_usual_port = address->port == (address->is_secure ? 443 : 80);
  const std::string path = from_wide(address->path.substr(0, address->path.find_first_of(L"?#")));
  return Url{scheme, host,
             join_url(fmt::format("{}://{}{}{}", scheme, host,
                                  has_usual_port ? "" : fmt::format(":{}", address->port), path),
                      "")};
}

}  // namespace leasehold::http
