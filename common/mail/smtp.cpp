#include <curl/curl.h>
#include <netdb.h>

#include <array>
#include <memory>

#include "common/base/encoding.hpp"
#include "common/base/network.hpp"
#include "common/base/text.hpp"
#include "common/http/linux/curl_setup.hpp"
#include "common/http/url.hpp"
#include "common/mail/mail.hpp"

namespace leasehold::mail {
namespace {

// Left to itself, libcurl takes the mechanism that it thinks strongest, even one such as GSSAPI
// that has no use for a password. A login is inside TLS or on loopback, so the plain ones do no
// harm.
constexpr const char* plain_logins = "AUTH=PLAIN;AUTH=LOGIN";
constexpr const char* challenge_logins = "AUTH=DIGEST-MD5;AUTH=CRAM-MD5;AUTH=NTLM";
constexpr const char* token_logins = "AUTH=XOAUTH2";

size_t give_message(char* buffer, size_t size, size_t count, void* context) {
  auto& rest = *static_cast<std::string_view*>(context);
  const size_t given = rest.copy(buffer, size * count);
  rest.remove_prefix(given);
  return given;
}

int check_stop(void* context, curl_off_t, curl_off_t, curl_off_t, curl_off_t) {
  return static_cast<const std::stop_token*>(context)->stop_requested() ? 1 : 0;
}

// Many servers refuse a greeting with a name that has no domain.
std::string full_host_name(const std::string& from) {
  std::string host = host_name().empty() ? "localhost" : replace_all(host_name(), "_", "-");
  if (host.find('.') != std::string::npos) {
    return host;
  }
  const addrinfo hints{.ai_flags = AI_CANONNAME};
  addrinfo* found = nullptr;
  if (getaddrinfo(host.c_str(), nullptr, &hints, &found) == 0) {
    const std::unique_ptr<addrinfo, void (*)(addrinfo*)> owned(found, freeaddrinfo);
    if (const std::string_view name = found->ai_canonname; name.starts_with(host + ".")) {
      return std::string(name);
    }
  }
  return fmt::format("{}.{}", host, from.substr(from.find('@') + 1));
}

// libcurl greets with the URL's path.
std::string url_with_greeting(const Options& options) {
  std::string server = http::join_url(options.server, "");
  const size_t path = server.find('/', server.find("://") + 3);
  if (options.helo_name.empty() && path != std::string::npos) {
    return server;
  }
  return fmt::format(
      "{}/{}", server.substr(0, path),
      url_encode(options.helo_name.empty() ? full_host_name(options.from) : options.helo_name));
}

// One message, and the conversations with the server about it.
class Submission {
 public:
  Submission(const Options& options, std::string text, std::string token, std::stop_token stop)
      : options_(options),
        text_(std::move(text)),
        token_(std::move(token)),
        stop_(std::move(stop)),
        url_(url_with_greeting(options)),
        logins_(options.oauth ? token_logins : plain_logins) {}

  // To all of these, or to none.
  Status send_to(const std::vector<std::string>& recipients) {
    converse(recipients);
    if (found_no_login() && logins_ == plain_logins) {
      logins_ = challenge_logins;
      converse(recipients);
    }
    if (code_ == CURLE_OK) {
      return {};
    }
    if (code_ == CURLE_LOGIN_DENIED && options_.oauth) {
      options_.oauth->forget();
    }
    return fail(reply_ / 100 == 4 ? "mail_deferred" : "mail_failed", "{}{}{}", cause(recipients),
                advice(), http::missing_ca_note(code_, options_.ca_file));
  }

  [[nodiscard]] bool was_recipient_refused() const {
    return code_ == CURLE_SEND_ERROR && std::string_view(error_.data()).starts_with("RCPT");
  }

 private:
  // The last reply is still the one to EHLO.
  [[nodiscard]] bool found_no_login() const { return code_ == CURLE_LOGIN_DENIED && reply_ == 250; }

  [[nodiscard]] std::string cause(const std::vector<std::string>& recipients) const {
    if (was_recipient_refused()) {
      return fmt::format("the server {} {} with {}", reply_ / 100 == 4 ? "deferred" : "refused",
                         join(recipients, ", "), reply_);
    }
    if (found_no_login()) {
      return options_.oauth ? "the server does not offer XOAUTH2"
                            : "the server offers no login by password";
    }
    return printable(error_.front() != '\0' ? error_.data() : curl_easy_strerror(code_));
  }

  [[nodiscard]] std::string_view advice() const {
    switch (code_) {
      case CURLE_LOGIN_DENIED:
        if (options_.oauth) {
          return "; check mail.user, and that this OAuth client may send as that mailbox";
        }
        return found_no_login() ? "; if it wants OAuth, set mail.oauth_token_url"
                                : "; check mail.user and mail.password";
      case CURLE_USE_SSL_FAILED:
        return "; for a relay without TLS, set mail.starttls = false";
      case CURLE_PEER_FAILED_VERIFICATION:
        return "; if you trust the certificate's issuer, set mail.ca_file";
      default:
        return "";
    }
  }

  void set_connection(CURL* curl) const {
    curl_easy_setopt(curl, CURLOPT_URL, url_.c_str());
    http::prepare_transfer(curl, options_.ca_file);
    http::allow_only_smtp(curl);
    curl_easy_setopt(curl, CURLOPT_PROXY, "");
    curl_easy_setopt(curl, CURLOPT_TIMEOUT, options_.timeout.count());
    curl_easy_setopt(curl, CURLOPT_SERVER_RESPONSE_TIMEOUT, options_.timeout.count());
    curl_easy_setopt(curl, CURLOPT_USE_SSL,
                     static_cast<long>(options_.starttls ? CURLUSESSL_ALL : CURLUSESSL_NONE));
    if (!options_.user.empty()) {
      curl_easy_setopt(curl, CURLOPT_LOGIN_OPTIONS, logins_);
      curl_easy_setopt(curl, CURLOPT_USERNAME, options_.user.c_str());
      curl_easy_setopt(curl, CURLOPT_PASSWORD, options_.password.c_str());
      curl_easy_setopt(curl, CURLOPT_XOAUTH2_BEARER, options_.oauth ? token_.c_str() : nullptr);
    }
  }

  void converse(const std::vector<std::string>& recipients) {
    std::string_view rest = text_;
    std::unique_ptr<curl_slist, void (*)(curl_slist*)> list(nullptr, curl_slist_free_all);
    for (const std::string& address : recipients) {
      list.reset(curl_slist_append(list.release(), address.c_str()));
    }
    const std::unique_ptr<CURL, void (*)(CURL*)> handle(
        http::start_curl() ? curl_easy_init() : nullptr, curl_easy_cleanup);
    CURL* curl = handle.get();
    if (curl == nullptr) {
      throw Fault({"internal", "libcurl could not start"});
    }
    set_connection(curl);
    curl_easy_setopt(curl, CURLOPT_ERRORBUFFER, error_.data());
    curl_easy_setopt(curl, CURLOPT_MAIL_FROM, options_.from.c_str());
    curl_easy_setopt(curl, CURLOPT_MAIL_RCPT, list.get());
    curl_easy_setopt(curl, CURLOPT_UPLOAD, 1L);
    curl_easy_setopt(curl, CURLOPT_READFUNCTION, give_message);
    curl_easy_setopt(curl, CURLOPT_READDATA, &rest);
    curl_easy_setopt(curl, CURLOPT_NOPROGRESS, 0L);
    curl_easy_setopt(curl, CURLOPT_XFERINFOFUNCTION, check_stop);
    curl_easy_setopt(curl, CURLOPT_XFERINFODATA, &stop_);
    code_ = curl_easy_perform(curl);
    curl_easy_getinfo(curl, CURLINFO_RESPONSE_CODE, &reply_);
  }

  const Options& options_;
  const std::string text_;
  const std::string token_;
  const std::stop_token stop_;
  const std::string url_;
  const char* logins_;

  // Of the last conversation.
  CURLcode code_ = CURLE_OK;
  long reply_ = 0;
  std::array<char, CURL_ERROR_SIZE> error_{};
};

// libcurl does not say which recipient was refused, so each is then tried alone.
Outcome send_to_each(Submission& submission, const std::vector<std::string>& recipients) {
  Outcome outcome;
  std::vector<std::string> causes;
  bool is_deferred = true;
  for (const std::string& address : recipients) {
    if (const Status sent = submission.send_to({address})) {
      outcome.reached.push_back(address);
    } else {
      causes.push_back(sent.error().message);
      is_deferred = is_deferred && sent.error().code == "mail_deferred";
    }
  }
  if (!causes.empty()) {
    outcome.status = Error{is_deferred ? "mail_deferred" : "mail_failed", join(causes, "; ")};
  }
  return outcome;
}

}  // namespace

Outcome send(const Options& options, const Message& message, Time now,
             const std::stop_token& stop) {
  if (!options.is_configured()) {
    return {{}, fail("config", "mail is off; set server and from under [mail]")};
  }
  const auto text = compose(options.from, message, now);
  if (!text) {
    return {{}, text.error()};
  }
  const auto token = options.oauth ? options.oauth->token(stop) : Result<std::string>("");
  if (!token) {
    return {{},
            fail("mail_failed", "cannot get an OAuth token for mail: {}",
                 printable(token.error().message))};
  }
  Submission submission(options, *text, *token, stop);
  Outcome outcome{.status = submission.send_to(message.to)};
  if (outcome.status) {
    outcome.reached = message.to;
  } else if (submission.was_recipient_refused() && message.to.size() > 1) {
    outcome = send_to_each(submission, message.to);
  }
  if (!outcome.status) {
    outcome.status = outcome.status.error().within("cannot send mail through " + options.server);
  }
  return outcome;
}

}  // namespace leasehold::mail
