#include "common/http/url.hpp"

#include "common/base/network.hpp"

namespace leasehold::http {

Result<Url> Url::parse_web(const std::string& text) {
  auto url = parse(text);
  if (url && url->scheme != "http" && url->scheme != "https") {
    return fail("bad_request", "the URL must begin with https:// or http://");
  }
  return url;
}

bool Url::is_private() const { return scheme == "https" || is_loopback(host); }

std::string join_url(std::string_view base, std::string_view path) {
  return fmt::format("{}{}", base.substr(0, base.find_last_not_of('/') + 1), path);
}

}  // namespace leasehold::http
