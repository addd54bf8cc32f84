#include "common/http/client.hpp"

#include <curl/curl.h>

#include <algorithm>
#include <array>

#include "common/base/build_info.hpp"
#include "common/base/network.hpp"
#include "common/base/text.hpp"
#include "common/http/linux/curl_setup.hpp"
#include "common/http/linux/proxy_login.hpp"
#include "common/http/url.hpp"

namespace leasehold::http {
namespace {

using HeaderList = std::unique_ptr<curl_slist, void (*)(curl_slist*)>;

struct Transfer {
  Answer answer;
  size_t limit;
};

size_t take_body(char* data, size_t /*size*/, size_t count, void* context) {
  auto& transfer = *static_cast<Transfer*>(context);
  if (transfer.answer.body.size() + count > transfer.limit) {
    return 0;
  }
  transfer.answer.body.append(data, count);
  return count;
}

size_t take_header(char* data, size_t /*size*/, size_t count, void* context) {
  constexpr size_t max_headers = 200;
  Headers& headers = static_cast<Transfer*>(context)->answer.headers;
  const std::string_view line(data, count);
  if (line.starts_with("HTTP/")) {
    headers.clear();  // those were the proxy's, or of a 100 Continue
  } else if (const size_t colon = line.find(':');
             colon != std::string_view::npos && headers.size() < max_headers) {
    headers.emplace_back(line.substr(0, colon), trim(line.substr(colon + 1)));
  }
  return count;
}

void set_text(CURL* curl, CURLoption option, const std::string& value) {
  if (!value.empty()) {
    curl_easy_setopt(curl, option, value.c_str());
  }
}

void apply_options(CURL* curl, const ClientOptions& options, const Url& url) {
  curl_easy_reset(curl);
  prepare_transfer(curl, options.ca_file);
  curl_easy_setopt(curl, CURLOPT_CONNECTTIMEOUT_MS, options.connect_timeout.count());
  curl_easy_setopt(curl, CURLOPT_TIMEOUT_MS, options.timeout.count());
  set_text(curl, CURLOPT_USERAGENT, fmt::format("leasehold/{}", build_info::version()));
  if (!options.proxy.empty()) {
    curl_easy_setopt(curl, CURLOPT_PROXY, options.proxy.c_str());
    curl_easy_setopt(curl, CURLOPT_NOPROXY, "");
  } else if (!options.proxy_from_environment || is_loopback(url.host)) {
    curl_easy_setopt(curl, CURLOPT_PROXY, "");
  }
  curl_easy_setopt(curl, CURLOPT_PROXYAUTH, CURLAUTH_ANY);
  set_text(curl, CURLOPT_PROXYUSERNAME, options.proxy_user);
  set_text(curl, CURLOPT_PROXYPASSWORD, options.proxy_password);
  set_text(curl, CURLOPT_SSLCERT, options.certificate_file);
  set_text(curl, CURLOPT_SSLKEY, options.key_file);
  set_text(curl, CURLOPT_UNIX_SOCKET_PATH, options.unix_socket);
}

Result<HeaderList> header_list(const Call& call) {
  std::vector<std::string> lines;
  if (!call.aws) {  // libcurl would sign this header, which it then does not send
    lines.emplace_back("Expect:");
  }
  if (!call.body.empty() && find_header(call.headers, "Content-Type").empty()) {
    lines.emplace_back("Content-Type: application/json");
  }
  for (const auto& [name, value] : call.headers) {
    lines.push_back(fmt::format("{}: {}", name, value));
    if (printable(lines.back()) != lines.back()) {
      return fail("bad_request", "the header {} holds a control character", printable(name));
    }
  }
  HeaderList list(nullptr, curl_slist_free_all);
  for (const std::string& line : lines) {
    list.reset(curl_slist_append(list.release(), line.c_str()));
  }
  return list;
}

// A field of each certificate that the server showed, its own first.
std::vector<std::string> certificate_fields(CURL* curl, std::string_view name) {
  curl_certinfo* chain = nullptr;
  curl_easy_getinfo(curl, CURLINFO_CERTINFO, &chain);
  std::vector<std::string> values;
  for (int index = 0; chain != nullptr && index < chain->num_of_certs; ++index) {
    for (const curl_slist* field = chain->certinfo[index]; field != nullptr; field = field->next) {
      if (const std::string_view text = field->data; text.starts_with(name)) {
        values.emplace_back(trim(text.substr(name.size())));
      }
    }
  }
  return values;
}

// The issuer of the certificate that a server shows. Only a handshake is made: nothing is sent.
std::string presented_issuer(CURL* curl, const std::function<CURLcode()>& perform) {
  curl_easy_setopt(curl, CURLOPT_CONNECT_ONLY, 1L);
  curl_easy_setopt(curl, CURLOPT_CERTINFO, 1L);
  curl_easy_setopt(curl, CURLOPT_SSL_VERIFYPEER, 0L);
  curl_easy_setopt(curl, CURLOPT_SSL_VERIFYHOST, 0L);
  curl_easy_setopt(curl, CURLOPT_FORBID_REUSE, 1L);
  perform();
  const auto issuers = certificate_fields(curl, "Issuer:");
  return issuers.empty() ? "unknown" : printable(issuers.front());
}

}  // namespace

struct Client::Handles {
  explicit Handles(const ClientOptions& options) : around_wait(options.around_wait) {
    multi.reset(start_curl() ? curl_multi_init() : nullptr);
    easy.reset(multi ? curl_easy_init() : nullptr);
    if (!easy) {
      throw Fault({"internal", "libcurl could not start"});
    }
  }

  // The multi interface lets cancel() interrupt a wait at once.
  void wait(Milliseconds most) const {
    const auto poll = [&] {
      curl_multi_poll(multi.get(), nullptr, 0, static_cast<int>(most.count()), nullptr);
    };
    around_wait ? around_wait(poll) : poll();
  }

  CURLcode perform(const std::atomic<bool>& cancelled) {
    error.front() = '\0';
    curl_multi_add_handle(multi.get(), easy.get());
    int running = 1;
    while (!cancelled && curl_multi_perform(multi.get(), &running) == CURLM_OK && running > 0) {
      wait(Seconds(1));
    }
    int queued = 0;
    const CURLMsg* done = curl_multi_info_read(multi.get(), &queued);
    const CURLcode code = done != nullptr ? done->data.result : CURLE_ABORTED_BY_CALLBACK;
    curl_multi_remove_handle(multi.get(), easy.get());
    return code;
  }

  const decltype(ClientOptions::around_wait) around_wait;
  std::unique_ptr<CURLM, CURLMcode (*)(CURLM*)> multi{nullptr, curl_multi_cleanup};
  std::array<char, CURL_ERROR_SIZE> error{};
  std::unique_ptr<CURL, void (*)(CURL*)> easy{nullptr, curl_easy_cleanup};
};

std::optional<Seconds> Answer::retry_after(Time now) const {
  const std::string value(find_header(headers, "Retry-After"));
  if (const auto seconds = parse_integer(value)) {
    return Seconds(std::max<int64_t>(*seconds, 0));
  }
  const time_t date = curl_getdate(value.c_str(), nullptr);
  return date < 0 ? std::nullopt : std::optional(std::max(Time(Seconds(date)) - now, Seconds(0)));
}

Client::Client(ClientOptions options)
    : options_(std::move(options)), handles_(std::make_unique<Handles>(options_)) {}

Client::~Client() = default;

void Client::cancel() {
  cancelled_ = true;
  curl_multi_wakeup(handles_->multi.get());
}

std::optional<size_t> Client::first_to_answer(const std::vector<std::string>& urls,
                                              Milliseconds head_start) {
  using Steady = std::chrono::steady_clock;
  CURLM* multi = handles_->multi.get();
  std::vector<std::shared_ptr<CURL>> runners;
  const auto start_next = [&] {
    const std::string& url = urls[runners.size()];
    CURL* curl = curl_easy_init();
    runners.emplace_back(curl, [multi](CURL* done) {
      curl_multi_remove_handle(multi, done);
      curl_easy_cleanup(done);
    });
    apply_options(curl, options_, *Url::parse_web(url));
    curl_easy_setopt(curl, CURLOPT_URL, url.c_str());
    curl_easy_setopt(curl, CURLOPT_NOBODY, 1L);
    curl_multi_add_handle(multi, curl);
  };
  const auto end = Steady::now() + options_.timeout;
  auto all_start_at = end;
  for (size_t failed = 0; !options_.transport && !cancelled_ && failed < urls.size();) {
    if (failed == runners.size()) {
      start_next();
      all_start_at = Steady::now() + head_start;
    }
    while (runners.size() < urls.size() && Steady::now() >= all_start_at) {
      start_next();
    }
    int count = 0;
    curl_multi_perform(multi, &count);
    while (const CURLMsg* done = curl_multi_info_read(multi, &count)) {
      const Answer answer{static_cast<int>(number_info(done->easy_handle, CURLINFO_RESPONSE_CODE))};
      if (done->data.result == CURLE_OK && !answer.is_for_absent_server()) {
        const auto first =
            std::ranges::find(runners, done->easy_handle, &std::shared_ptr<CURL>::get);
        return first - runners.begin();
      }
      ++failed;
    }
    if (Steady::now() >= end) {
      break;
    }
    if (failed < runners.size()) {
      const auto next = runners.size() < urls.size() ? std::min(all_start_at, end) : end;
      handles_->wait(
          std::max(std::chrono::ceil<Milliseconds>(next - Steady::now()), Milliseconds(0)));
    }
  }
  return std::nullopt;
}

Result<Answer> Client::send(const Call& call) {
  if (options_.transport) {
    return options_.transport(call);
  }
  LEASEHOLD_TRY(url, Url::parse_web(call.url));
  LEASEHOLD_TRY(headers, header_list(call));
  CURL* curl = handles_->easy.get();
  Transfer transfer{{}, options_.max_answer_bytes};
  apply_options(curl, options_, url);
  curl_easy_setopt(curl, CURLOPT_ERRORBUFFER, handles_->error.data());
  curl_easy_setopt(curl, CURLOPT_URL, call.url.c_str());
  curl_easy_setopt(curl, CURLOPT_HTTPHEADER, headers.get());
  curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, take_body);
  curl_easy_setopt(curl, CURLOPT_WRITEDATA, &transfer);
  curl_easy_setopt(curl, CURLOPT_HEADERFUNCTION, take_header);
  curl_easy_setopt(curl, CURLOPT_HEADERDATA, &transfer);
  curl_easy_setopt(curl, CURLOPT_CUSTOMREQUEST, call.method.c_str());
  if (call.method == "POST" || !call.body.empty()) {
    curl_easy_setopt(curl, CURLOPT_POSTFIELDSIZE_LARGE, static_cast<curl_off_t>(call.body.size()));
    curl_easy_setopt(curl, CURLOPT_POSTFIELDS, call.body.data());
  }
  if (call.aws) {
    set_text(curl, CURLOPT_AWS_SIGV4,
             fmt::format("aws:amz:{}:{}", call.aws->region, call.aws->service));
    set_text(curl, CURLOPT_USERNAME, call.aws->access_key_id);
    set_text(curl, CURLOPT_PASSWORD, call.aws->secret_access_key);
  }

  curl_easy_setopt(curl, CURLOPT_CERTINFO, options_.keeps_certificates ? 1L : 0L);

  CURLcode code = handles_->perform(cancelled_);
  // libcurl tries only the scheme that it likes best, even one for which it has no credentials, as
  // with Negotiate and no Kerberos ticket. A proxy passes nothing on until the login succeeds.
  const std::vector<std::string> offered = offered_by_proxy(transfer.answer.headers);
  const std::vector<ProxyScheme> usable = usable_with_proxy(curl);
  for (size_t next = 1; next < usable.size() && wants_proxy_login(curl, code); ++next) {
    transfer.answer = {};
    curl_easy_setopt(curl, CURLOPT_PROXYAUTH, usable[next].bit);
    curl_easy_setopt(curl, CURLOPT_FRESH_CONNECT, 1L);
    code = handles_->perform(cancelled_);
  }
  transfer.answer.certificates = join(certificate_fields(curl, "Cert:"), "\n");
  transfer.answer.status = static_cast<int>(number_info(curl, CURLINFO_RESPONSE_CODE));
  const long tunnel_status = number_info(curl, CURLINFO_HTTP_CONNECTCODE);
  std::string cause = printable(handles_->error.front() != '\0' ? handles_->error.data()
                                                                : curl_easy_strerror(code));
  if (wants_proxy_login(curl, code)) {
    cause = proxy_refusal(offered);
  } else if (code == CURLE_OK) {
    return std::move(transfer.answer);
  } else if (tunnel_status >= 300) {
    cause = fmt::format("the proxy refused the connection with status {}", tunnel_status);
  } else if (code == CURLE_WRITE_ERROR) {
    cause = fmt::format("the answer is larger than {} bytes", options_.max_answer_bytes);
  } else if (cause.find("proxy syntax") != std::string::npos ||
             cause.find("proxy scheme") != std::string::npos) {
    cause = "the proxy's address is not a URL that can be used";  // curl would quote its password
  } else if (code == CURLE_PEER_FAILED_VERIFICATION) {
    cause += fmt::format(
        " (the certificate's issuer is {}; if that is a CA that you trust, set it as the CA file)",
        presented_issuer(curl, [&] { return handles_->perform(cancelled_); }));
    handles_->easy.reset(curl_easy_init());  // nothing of the unchecked connection is kept
  }
  return fail("unreachable", "cannot reach {}: {}{}", url.shown, cause,
              missing_ca_note(code, options_.ca_file));
}

}  // namespace leasehold::http
