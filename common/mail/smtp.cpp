#include <curl/curl.h>

#include <array>
#include <memory>

#include "common/base/text.hpp"
#include "common/http/curl_setup.hpp"
#include "common/mail/mail.hpp"

namespace leasehold::mail {
namespace {

size_t give_message(char* buffer, size_t size, size_t count, void* context) {
  auto& rest = *static_cast<std::string_view*>(context);
  const size_t given = rest.copy(buffer, size * count);
  rest.remove_prefix(given);
  return given;
}

int check_cancelled(void* context, curl_off_t, curl_off_t, curl_off_t, curl_off_t) {
  return context != nullptr && *static_cast<const std::atomic<bool>*>(context) ? 1 : 0;
}

void set_connection(CURL* curl, const Options& options) {
  curl_easy_setopt(curl, CURLOPT_URL, options.server.c_str());
  http::prepare_transfer(curl, options.ca_file);
  http::allow_only_smtp(curl);
  curl_easy_setopt(curl, CURLOPT_PROXY, "");
  curl_easy_setopt(curl, CURLOPT_TIMEOUT, options.timeout.count());
  curl_easy_setopt(curl, CURLOPT_SERVER_RESPONSE_TIMEOUT, options.timeout.count());
  curl_easy_setopt(curl, CURLOPT_USE_SSL,
                   static_cast<long>(options.starttls ? CURLUSESSL_ALL : CURLUSESSL_NONE));
  if (!options.user.empty()) {
    curl_easy_setopt(curl, CURLOPT_USERNAME, options.user.c_str());
    curl_easy_setopt(curl, CURLOPT_PASSWORD, options.password.c_str());
  }
}

std::string_view advice_for(CURLcode code) {
  switch (code) {
    case CURLE_LOGIN_DENIED:
      return "; check mail.user and mail.password";
    case CURLE_USE_SSL_FAILED:
      return "; for a relay without TLS, set mail.starttls = false";
    case CURLE_PEER_FAILED_VERIFICATION:
      return "; if you trust the certificate's issuer, set mail.ca_file";
    default:
      return "";
  }
}

}  // namespace

Status send(const Options& options, const Message& message, Time now,
            const std::atomic<bool>* cancelled) {
  if (!options.is_configured()) {
    return fail("config", "mail is off; set server and from under [mail]");
  }
  LEASEHOLD_TRY(text, compose(options.from, message, now));
  std::string_view rest = text;
  std::array<char, CURL_ERROR_SIZE> error{};
  std::unique_ptr<curl_slist, void (*)(curl_slist*)> recipients(nullptr, curl_slist_free_all);
  for (const std::string& address : message.to) {
    recipients.reset(curl_slist_append(recipients.release(), address.c_str()));
  }
  const std::unique_ptr<CURL, void (*)(CURL*)> handle(
      http::start_curl() ? curl_easy_init() : nullptr, curl_easy_cleanup);
  CURL* curl = handle.get();
  if (curl == nullptr) {
    return fail("mail_failed", "libcurl could not start");
  }
  set_connection(curl, options);
  curl_easy_setopt(curl, CURLOPT_ERRORBUFFER, error.data());
  curl_easy_setopt(curl, CURLOPT_MAIL_FROM, options.from.c_str());
  curl_easy_setopt(curl, CURLOPT_MAIL_RCPT, recipients.get());
  // One admin who has left must not keep the mail from the others.
  curl_easy_setopt(curl, CURLOPT_MAIL_RCPT_ALLLOWFAILS, 1L);
  curl_easy_setopt(curl, CURLOPT_UPLOAD, 1L);
  curl_easy_setopt(curl, CURLOPT_READFUNCTION, give_message);
  curl_easy_setopt(curl, CURLOPT_READDATA, &rest);
  curl_easy_setopt(curl, CURLOPT_NOPROGRESS, 0L);
  curl_easy_setopt(curl, CURLOPT_XFERINFOFUNCTION, check_cancelled);
  curl_easy_setopt(curl, CURLOPT_XFERINFODATA, cancelled);
  const CURLcode code = curl_easy_perform(curl);
  if (code != CURLE_OK) {
    return fail("mail_failed", "cannot send mail through {}: {}{}{}", options.server,
                printable(error.front() != '\0' ? error.data() : curl_easy_strerror(code)),
                advice_for(code), http::missing_ca_note(code, options.ca_file));
  }
  return {};
}

}  // namespace leasehold::mail
