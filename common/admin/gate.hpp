#pragma once

#include <functional>
#include <map>
#include <mutex>

#include "common/admin/credentials.hpp"
#include "common/http/server/rate_limiter.hpp"
#include "common/http/server/router.hpp"

namespace leasehold::admin {

struct GateOptions {
  std::string state_folder;
  // Browsers share cookies between the ports of a host, so each daemon needs a name of its own.
  std::string cookie_name;
  // Optional: more members for the answers of /api/session. Anyone may read them. Must not block.
  std::function<Json()> about;
  // Optional: for an audit trail.
  std::function<void(const std::string& name, const http::Peer&)> on_sign_in;
};

// Decides who is an admin: a caller on the Unix socket, the bearer of an API token, or a browser
// with a session. No address confers anything. Sessions are in memory, and end with the daemon.
// Safe from any thread. Hold it in a shared_ptr: its guard and routes keep it alive.
class Gate : public std::enable_shared_from_this<Gate> {
 public:
  static constexpr Hours session_lifetime{12};

  Gate(GateOptions options, const Clock& clock);

  // Lets admins pass. It refuses with 401 unauthorized; 403 https_required, bad_csrf_token or
  // read_only; or 429 rate_limited. It reads at most one small file.
  http::Guard guard();

  // Who made a request that passed the guard, for an audit trail.
  std::string actor(const http::Request& request);

  // GET /api/session, POST /api/session/sign-in and POST /api/session/sign-out.
  void add_routes(http::Router& router);

 private:
  struct Session {
    std::string name;
    std::string csrf_token;
    Uptime ends_at;
  };

  std::optional<http::Response> check(const http::Request& request);
  std::optional<http::Response> check_token(const http::Request& request);
  [[nodiscard]] std::string session_key(const http::Request& request) const;
  std::optional<Session> session_of(const http::Request& request);
  [[nodiscard]] http::Response describe(const http::Request& request,
                                        const std::optional<Session>& session) const;
  [[nodiscard]] std::string cookie(const http::Request& request, std::string_view secret) const;
  http::Response sign_in(const http::Request& request);
  http::Response sign_out(const http::Request& request);

  const GateOptions options_;
  const Clock& clock_;
  const Credentials credentials_;
  http::RateLimiter failures_;

  std::mutex mutex_;
  std::map<std::string, Session> sessions_;  // by the hash of the cookie
};

}  // namespace leasehold::admin
