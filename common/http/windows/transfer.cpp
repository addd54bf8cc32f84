#include "common/http/windows/transfer.hpp"

#include <array>
#include <mutex>
#include <utility>

#include "common/base/build_info.hpp"
#include "common/base/network.hpp"
#include "common/base/system.hpp"
#include "common/base/text.hpp"
#include "common/http/windows/certificates.hpp"

// After windows.h, which it needs.
#include <winhttp.h>

namespace leasehold::http {
namespace {

Error failure(DWORD code = GetLastError()) {
  // Wine, and Windows in some languages, have no words for these.
  static constexpr const char* tls_failed =
      "TLS failed, or its certificate is not trusted; if its issuer is a CA that you trust, add "
      "that to Windows's store or set it as the CA file";
  static constexpr std::pair<DWORD, const char*> causes[] = {
      {ERROR_WINHTTP_CANNOT_CONNECT, "the connection was refused, or there is no route"},
      {ERROR_WINHTTP_NAME_NOT_RESOLVED, "the name could not be resolved"},
      {ERROR_WINHTTP_SECURE_FAILURE, tls_failed},
      {ERROR_WINHTTP_SECURE_CHANNEL_ERROR, tls_failed}};
  for (const auto& [known, cause] : causes) {
    if (known == code) {
      return {"unreachable", cause};
    }
  }
  return {"unreachable", windows_error_text(code, L"winhttp.dll")};
}

OwnedHandle own_internet(HINTERNET handle) {
  return handle != nullptr ? OwnedHandle(handle, WinHttpCloseHandle) : nullptr;
}

template <typename Value>
bool set_option(const OwnedHandle& handle, DWORD option, Value value) {
  return WinHttpSetOption(handle.get(), option, &value, sizeof value) != 0;
}

}  // namespace

struct Transfer::Shared {
  static void CALLBACK notice(HINTERNET request, DWORD_PTR context, DWORD status, void* details,
                              DWORD size) {
    // NOLINTNEXTLINE(performance-no-int-to-ptr): WinHTTP keeps pointers as numbers.
    auto* self = reinterpret_cast<Shared*>(context);
    if (self == nullptr) {
      return;
    }
    if (status == WINHTTP_CALLBACK_STATUS_HANDLE_CLOSING) {
      const std::shared_ptr<Shared> last = std::move(self->kept_for_winhttp);
    } else if (status == WINHTTP_CALLBACK_STATUS_SENDING_REQUEST) {
      self->vet_server(request);
    } else if (status == WINHTTP_CALLBACK_STATUS_REQUEST_ERROR) {
      self->finish_step(status, static_cast<WINHTTP_ASYNC_RESULT*>(details)->dwError);
    } else if ((status & WINHTTP_CALLBACK_FLAG_ALL_COMPLETIONS) != 0) {
      self->finish_step(status, size);
    }
  }

  void finish_step(DWORD status, DWORD number) {
    const std::lock_guard lock(mutex);
    done = status;
    value = number;
    SetEvent(event.get());
  }

  // WinHTTP cannot be given CAs, so with a CA file it takes any, and this is the check. It comes
  // between the handshake and the request, which can be stopped there only by closing it.
  void vet_server(HINTERNET request) {
    const CERT_CONTEXT* shown = nullptr;
    DWORD size = sizeof(void*);
    if (ca_file.empty() || WinHttpQueryOption(request, WINHTTP_OPTION_SERVER_CERT_CONTEXT,
                                              static_cast<void*>(&shown), &size) == 0) {
      return;  // it may be a proxy's CONNECT that is being sent
    }
    const Certificate owned(shown, CertFreeCertificateContext);
    const Status checked = check_server(shown, host, ca_file);
    const std::lock_guard lock(mutex);
    verdict = checked;
    if (!checked) {
      close(request);
      SetEvent(event.get());
    }
  }

  void close(HINTERNET request) {
    const std::lock_guard lock(mutex);
    if (!std::exchange(is_closed, true)) {
      WinHttpCloseHandle(request);
    }
  }

  OwnedHandle event;
  std::wstring host;
  std::string ca_file;  // empty if WinHTTP's own check is the only one
  std::wstring headers;
  std::string body;
  std::array<char, 16 * 1024> buffer{};
  std::shared_ptr<Shared> kept_for_winhttp;

  std::recursive_mutex mutex;  // WinHTTP may call back from inside any call
  DWORD done = 0;
  DWORD value = 0;
  std::optional<Status> verdict;
  bool is_closed = false;
};

Transfer::Transfer(const ClientOptions& options, const Call& call, OwnedHandle event)
    : options_(options), shared_(std::make_shared<Shared>()) {
  shared_->event = std::move(event);
  shared_->body = call.body;
  Headers headers = call.headers;
  if (!call.body.empty() && find_header(headers, "Content-Type").empty()) {
    headers.emplace_back("Content-Type", "application/json");
  }
  for (const auto& [name, value] : headers) {
    shared_->headers += to_wide(printable(fmt::format("{}: {}", name, value)) + "\r\n");
  }
  started_ = open(call);
  started_ = started_ ? send() : started_;
}

Status Transfer::open(const Call& call) {
  const auto target = Address::parse(call.url);
  const bool may_use_usual_proxy =
      target && options_.proxy_from_environment && !is_loopback(from_wide(target->host));
  std::string proxy = options_.proxy;
  if (proxy.empty() && may_use_usual_proxy) {
    proxy = environment_variable(target->is_secure ? "https_proxy" : "http_proxy");
  }
  proxy_ = Address::parse(proxy.find("://") == std::string::npos ? "http://" + proxy : proxy);
  if (!target || (!proxy.empty() && (!proxy_ || proxy_->is_secure))) {
    return fail("unreachable", "the proxy's address must be like http://proxy.example.com:3128");
  }
  const std::wstring agent = to_wide(fmt::format("leasehold/{}", build_info::version()));
  if (proxy_) {
    const std::wstring named = proxy_->host + L":" + std::to_wstring(proxy_->port);
    session_ = own_internet(WinHttpOpen(agent.c_str(), WINHTTP_ACCESS_TYPE_NAMED_PROXY,
                                        named.c_str(), L"<-loopback>", WINHTTP_FLAG_ASYNC));
  } else {
    const DWORD access =
        may_use_usual_proxy ? WINHTTP_ACCESS_TYPE_AUTOMATIC_PROXY : WINHTTP_ACCESS_TYPE_NO_PROXY;
    session_ =
        own_internet(WinHttpOpen(agent.c_str(), access, nullptr, nullptr, WINHTTP_FLAG_ASYNC));
  }
  if (!session_) {
    return failure();
  }
  // The owner keeps the time. These only end what it has stopped waiting for.
  const int limit = static_cast<int>((options_.timeout + Seconds(1)).count());
  WinHttpSetTimeouts(session_.get(), limit, limit, limit, limit);
  // Windows 10 refuses the first of these.
  constexpr DWORD tls_1_2 = WINHTTP_FLAG_SECURE_PROTOCOL_TLS1_2;
  if (!set_option<DWORD>(session_, WINHTTP_OPTION_SECURE_PROTOCOLS,
                         tls_1_2 | WINHTTP_FLAG_SECURE_PROTOCOL_TLS1_3)) {
    set_option(session_, WINHTTP_OPTION_SECURE_PROTOCOLS, tls_1_2);
  }
  connection_ = own_internet(WinHttpConnect(session_.get(), target->host.c_str(), target->port, 0));
  HINTERNET request =
      WinHttpOpenRequest(connection_.get(), to_wide(call.method).c_str(), target->path.c_str(),
                         nullptr, nullptr, nullptr, target->is_secure ? WINHTTP_FLAG_SECURE : 0);
  if (request == nullptr) {
    return failure();
  }
  request_.reset(request, [shared = shared_](HINTERNET done) { shared->close(done); });
  if (!set_option(request_, WINHTTP_OPTION_CONTEXT_VALUE,
                  reinterpret_cast<DWORD_PTR>(shared_.get()))) {
    return failure();
  }
  WinHttpSetStatusCallback(request, Shared::notice,
                           WINHTTP_CALLBACK_FLAG_ALL_COMPLETIONS | WINHTTP_CALLBACK_FLAG_HANDLES |
                               WINHTTP_CALLBACK_FLAG_SEND_REQUEST,
                           0);
  shared_->kept_for_winhttp = shared_;
  set_option<DWORD>(request_, WINHTTP_OPTION_DISABLE_FEATURE,
                    WINHTTP_DISABLE_REDIRECTS | WINHTTP_DISABLE_COOKIES);
  if (!target->is_secure) {
    return {};
  }
  if (!options_.ca_file.empty()) {
    shared_->host = target->host;
    shared_->ca_file = options_.ca_file;
    set_option<DWORD>(request_, WINHTTP_OPTION_SECURITY_FLAGS, SECURITY_FLAG_IGNORE_UNKNOWN_CA);
  }
  LEASEHOLD_TRY(own, options_.certificate_file.empty()
                         ? Result<Certificate>(Certificate())
                         : own_certificate(options_.certificate_file));
  // With none, a site that would take one is told so.
  WinHttpSetOption(request, WINHTTP_OPTION_CLIENT_CERT_CONTEXT,
                   const_cast<CERT_CONTEXT*>(own.get()), own ? sizeof(CERT_CONTEXT) : 0);
  return {};
}

Status Transfer::send() {
  const auto size = static_cast<DWORD>(shared_->body.size());
  // A request keeps its headers when it is sent again.
  const bool has_headers = schemes_tried_ == 0 && !shared_->headers.empty();
  if (WinHttpSendRequest(request_.get(), has_headers ? shared_->headers.c_str() : nullptr,
                         has_headers ? MAXDWORD : 0, size > 0 ? shared_->body.data() : nullptr,
                         size, size, reinterpret_cast<DWORD_PTR>(shared_.get())) == 0) {
    return failure();
  }
  return {};
}

// Each way that the proxy offers is tried in turn. The first two need no password: without one,
// they use the account that is signed in.
bool Transfer::log_in_to_proxy() {
  const std::wstring user =
      options_.proxy_user.empty() ? proxy_.value_or(Address()).user : to_wide(options_.proxy_user);
  const std::wstring password = options_.proxy_password.empty()
                                    ? proxy_.value_or(Address()).password
                                    : to_wide(options_.proxy_password);
  DWORD offered = 0;
  DWORD unused = 0;
  WinHttpQueryAuthSchemes(request_.get(), &offered, &unused, &unused);
  for (const DWORD scheme : {WINHTTP_AUTH_SCHEME_NEGOTIATE, WINHTTP_AUTH_SCHEME_NTLM,
                             WINHTTP_AUTH_SCHEME_DIGEST, WINHTTP_AUTH_SCHEME_BASIC}) {
    if ((offered & ~schemes_tried_ & scheme) == 0) {
      continue;
    }
    schemes_tried_ |= scheme;
    if (WinHttpSetCredentials(request_.get(), WINHTTP_AUTH_TARGET_PROXY, scheme,
                              user.empty() ? nullptr : user.c_str(),
                              user.empty() ? nullptr : password.c_str(), nullptr) != 0) {
      return static_cast<bool>(send());
    }
  }
  return false;
}

std::optional<Result<Answer>> Transfer::take_step(DWORD done, DWORD value) {
  HINTERNET request = request_.get();
  if (done == WINHTTP_CALLBACK_STATUS_REQUEST_ERROR) {
    return failure(value);
  }
  if (done == WINHTTP_CALLBACK_STATUS_SENDREQUEST_COMPLETE) {
    return WinHttpReceiveResponse(request, nullptr) != 0 ? std::nullopt
                                                         : std::optional(Result<Answer>(failure()));
  }
  if (done == WINHTTP_CALLBACK_STATUS_HEADERS_AVAILABLE) {
    DWORD size = sizeof answer_.status;
    WinHttpQueryHeaders(request, WINHTTP_QUERY_STATUS_CODE | WINHTTP_QUERY_FLAG_NUMBER, nullptr,
                        &answer_.status, &size, nullptr);
    if (answer_.status == 407) {
      return log_in_to_proxy()
                 ? std::nullopt
                 : std::optional(Result<Answer>(fail("unreachable",
                                                     "the proxy answered 407: it wants a user name "
                                                     "and password, or refused those given")));
    }
    if (!shared_->ca_file.empty() && !shared_->verdict) {
      return fail("unreachable", "the answer, with status {}, came with no certificate",
                  answer_.status);
    }
  } else if (value == 0) {
    return std::move(answer_);
  } else if (answer_.body.append(shared_->buffer.data(), value).size() >
             options_.max_answer_bytes) {
    return fail("unreachable", "the answer is larger than {} bytes", options_.max_answer_bytes);
  }
  if (WinHttpReadData(request, shared_->buffer.data(), shared_->buffer.size(), nullptr) == 0) {
    return failure();
  }
  return std::nullopt;
}

std::optional<Result<Answer>> Transfer::advance() {
  if (!started_) {
    return started_.error();
  }
  const std::lock_guard lock(shared_->mutex);
  if (shared_->verdict && !*shared_->verdict) {
    return shared_->verdict->error();
  }
  const DWORD done = std::exchange(shared_->done, 0);
  return done != 0 ? take_step(done, shared_->value) : std::nullopt;
}

}  // namespace leasehold::http
