#include "common/http/url.hpp"

#include <curl/curl.h>

#include <memory>

namespace leasehold::http {
namespace {

std::string url_part(CURLU* url, CURLUPart part) {
  char* text = nullptr;
  curl_url_get(url, part, &text, 0);
  const std::unique_ptr<char, void (*)(void*)> owned(text, curl_free);
  return text != nullptr ? text : "";
}

}  // namespace

Result<Url> Url::parse(const std::string& text) {
  const std::unique_ptr<CURLU, void (*)(CURLU*)> url(curl_url(), curl_url_cleanup);
  if (text.find('\0') != std::string::npos ||
      curl_url_set(url.get(), CURLUPART_URL, text.c_str(), CURLU_NON_SUPPORT_SCHEME) != CURLUE_OK) {
    return fail("bad_request", "not a URL such as https://licenses.example.com");
  }
  for (const CURLUPart secret : {CURLUPART_USER, CURLUPART_PASSWORD, CURLUPART_QUERY}) {
    curl_url_set(url.get(), secret, nullptr, 0);
  }
  std::string shown = url_part(url.get(), CURLUPART_URL);
  if (shown.ends_with('/')) {
    shown.pop_back();
  }
  return Url{url_part(url.get(), CURLUPART_SCHEME), url_part(url.get(), CURLUPART_HOST), shown};
}

}  // namespace leasehold::http
