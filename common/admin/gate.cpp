#include "common/admin/gate.hpp"

#include "common/base/text.hpp"
#include "common/crypto/digest.hpp"
#include "common/service/log.hpp"

namespace leasehold::admin {
namespace {

using http::Request;
using http::Response;

constexpr int64_t failures_at_once = 10;
constexpr Seconds failure_refill{6};

bool only_reads(const Request& request) {
  return request.method == "GET" || request.method == "HEAD";
}

Response unauthorized(std::string message) {
  return Response::refusal(401, {"unauthorized", std::move(message)})
      .with_header("WWW-Authenticate", "Bearer");
}

Response https_required() {
  return Response::refusal(
      403, {"https_required", "credentials are accepted only over HTTPS or on loopback"});
}

Response forged() {
  return Response::refusal(
      403, {"bad_csrf_token", "the request did not come from this server's page; reload it"});
}

}  // namespace

Gate::Gate(GateOptions options, const Clock& clock)
    : options_(std::move(options)),
      clock_(clock),
      credentials_(options_.state_folder, clock),
      failures_(clock, failures_at_once, failure_refill) {}

std::string Gate::session_key(const Request& request) const {
  const std::string prefix = options_.cookie_name + "=";
  for (const std::string_view part : split(request.header("Cookie"), ';')) {
    if (trim(part).starts_with(prefix)) {
      return crypto::sha256(trim(part).substr(prefix.size()));
    }
  }
  return {};
}

std::optional<Gate::Session> Gate::session_of(const Request& request) {
  const std::string key = session_key(request);
  const std::lock_guard lock(mutex_);
  const auto found = sessions_.find(key);
  if (!request.peer.is_private || found == sessions_.end() ||
      found->second.ends_at <= clock_.uptime()) {
    return std::nullopt;
  }
  return found->second;
}

std::optional<Response> Gate::check_token(const Request& request) {
  if (!request.peer.is_private) {
    return https_required();
  }
  if (auto refusal = failures_.refusal(request.peer.client, "failed attempts")) {
    return refusal;
  }
  const auto token = credentials_.find_token(request.bearer_token());
  if (!token) {
    failures_.count(request.peer.client);
    log::warning("admin.refused", "an unknown API token from {}", request.peer.client);
    return unauthorized("the API token is unknown, or was revoked");
  }
  if (token->read_only && !only_reads(request)) {
    return Response::refusal(403, {"read_only", "this API token may only read"});
  }
  return std::nullopt;
}

std::optional<Response> Gate::check(const Request& request) {
  if (request.peer.is_local) {
    return std::nullopt;
  }
  if (!request.bearer_token().empty()) {
    return check_token(request);
  }
  const auto session = session_of(request);
  if (!session) {
    return unauthorized(
        "this needs an admin: sign in with a link from 'admin-url', or send an "
        "API token as 'Authorization: Bearer TOKEN'");
  }
  if (!only_reads(request) &&
      !crypto::secrets_equal(request.header("X-CSRF-Token"), session->csrf_token)) {
    return forged();
  }
  return std::nullopt;
}

http::Guard Gate::guard() {
  return [self = shared_from_this()](const Request& request) { return self->check(request); };
}

std::string Gate::actor(const Request& request) {
  if (request.peer.is_local) {
    return printable(request.header("X-Leasehold-User").substr(0, max_name_bytes));
  }
  if (!request.bearer_token().empty()) {
    const auto token = credentials_.find_token(request.bearer_token());
    return "token:" + (token ? token->name : "revoked");
  }
  const auto session = session_of(request);
  return session ? session->name : "signed out";
}

Response Gate::describe(const Request& request, const std::optional<Session>& session) const {
  Json body = options_.about ? options_.about() : Json::object();
  body.set("signed_in", session.has_value())
      .set("name", session ? Json(session->name) : Json())
      .set("csrf_token", session ? Json(session->csrf_token) : Json())
      .set("may_sign_in", request.peer.is_private);
  return Response::json(200, body).with_header("Cache-Control", "no-store");
}

std::string Gate::cookie(const Request& request, std::string_view secret) const {
  const bool is_https =
      request.peer.over_tls || equals_ignoring_case(request.header("X-Forwarded-Proto"), "https");
  return fmt::format("{}={}; Path=/; Max-Age={}; HttpOnly; SameSite=Strict{}", options_.cookie_name,
                     secret, secret.empty() ? 0 : Seconds(session_lifetime).count(),
                     is_https ? "; Secure" : "");
}

Response Gate::sign_in(const Request& request) {
  if (!request.peer.is_private) {
    return https_required();
  }
  if (const std::string_view from = request.header("Sec-Fetch-Site");
      !from.empty() && from != "same-origin") {
    return forged();
  }
  if (auto refusal = failures_.refusal(request.peer.client, "failed attempts")) {
    return std::move(*refusal);
  }
  const auto body = Json::parse(request.body);
  const auto name = body ? credentials_.redeem_code(Fields(*body).text_or("code")) : std::nullopt;
  if (!name) {
    failures_.count(request.peer.client);
    log::warning("admin.refused", "a used, old or wrong sign-in link from {}", request.peer.client);
    return unauthorized(
        "this sign-in link was used already, has expired, or is incomplete; "
        "make a new one");
  }
  const std::string secret = crypto::random_token();
  const Session session{*name, crypto::random_token(), clock_.uptime() + session_lifetime};
  {
    const std::lock_guard lock(mutex_);
    sessions_.erase(session_key(request));
    std::erase_if(sessions_,
                  [&](const auto& entry) { return entry.second.ends_at <= clock_.uptime(); });
    sessions_.emplace(crypto::sha256(secret), session);
  }
  log::info("admin.signed_in", "{} from {}", *name, request.peer.client);
  if (options_.on_sign_in) {
    options_.on_sign_in(*name, request.peer);
  }
  return describe(request, session).with_header("Set-Cookie", cookie(request, secret));
}

Response Gate::sign_out(const Request& request) {
  const std::string key = session_key(request);
  {
    const std::lock_guard lock(mutex_);
    sessions_.erase(key);
  }
  return describe(request, std::nullopt).with_header("Set-Cookie", cookie(request, ""));
}

void Gate::add_routes(http::Router& router) {
  const auto self = shared_from_this();
  router.add({.method = "GET",
              .path = "/api/session",
              .handler =
                  [self](const Request& request) {
                    return self->describe(request, self->session_of(request));
                  },
              .is_quick = true});
  router.add({"POST", "/api/session/sign-in",
              [self](const Request& request) { return self->sign_in(request); }});
  router.add({"POST", "/api/session/sign-out",
              [self](const Request& request) { return self->sign_out(request); }, guard()});
}

}  // namespace leasehold::admin
