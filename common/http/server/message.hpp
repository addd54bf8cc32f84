#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>

#include "common/base/json.hpp"
#include "common/http/headers.hpp"

namespace leasehold::http {

// What is known of the other end. It comes from the socket, never from a header, but for `client`.
struct Peer {
  std::string address;  // empty on the Unix socket
  // `address`, or the address that a configured proxy says that it forwards for.
  std::string client;
  bool over_tls = false;
  // The request came through the Unix socket in the state folder.
  bool is_local = false;
  // It showed a client certificate that the configured CA signed.
  bool has_certificate = false;
  // Credentials may be sent: TLS, the Unix socket, or loopback. Behind a configured proxy, it is
  // the proxy's word in X-Forwarded-Proto.
  bool is_private = false;
};

struct Request {
  std::string method;
  std::string target;  // as sent: the path and the query
  Headers headers;
  Peer peer;
  // Filled once the whole request is in.
  std::map<std::string, std::string> query;
  std::string body;

  [[nodiscard]] std::string_view path() const;
  [[nodiscard]] std::string_view header(std::string_view name) const;
  // The value in the query, or an empty string.
  [[nodiscard]] std::string parameter(const std::string& name) const;
  // The credential in "Authorization: Bearer ...", or an empty string.
  [[nodiscard]] std::string_view bearer_token() const;
};

struct Response {
  // Lets a held response go, or sends another in its place. Call it once, from any thread.
  using Release = std::function<void(std::optional<Response> replacement)>;

  int status = 200;
  std::string content_type;
  std::string body;
  Headers headers;
  // If set, the response is not sent until this calls what it is given. That is how an answer
  // waits for the disk without holding a thread.
  std::function<void(Release)> hold;

  static Response json(int status, const Json& body);
  // {"valid": false, "reason": ..., "message": ...}: the shape of every refusal.
  static Response refusal(int status, const Error& error, Json more = Json::object());

  Response&& with_header(std::string name, std::string value) &&;
};

}  // namespace leasehold::http
