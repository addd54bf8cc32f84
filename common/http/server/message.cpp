#include "common/http/server/message.hpp"

#include "common/base/text.hpp"

namespace leasehold::http {

std::string_view Request::path() const {
  return std::string_view(target).substr(0, target.find('?'));
}

std::string_view Request::header(std::string_view name) const { return find_header(headers, name); }

std::string Request::parameter(const std::string& name) const {
  const auto found = query.find(name);
  return found == query.end() ? std::string() : found->second;
}

std::string_view Request::bearer_token() const {
  constexpr std::string_view scheme = "Bearer ";
  const std::string_view value = header("Authorization");
  return equals_ignoring_case(value.substr(0, scheme.size()), scheme)
             ? trim(value.substr(scheme.size()))
             : std::string_view();
}

Response Response::json(int status, const Json& body) {
  return {.status = status, .content_type = "application/json", .body = body.dump()};
}

Response Response::refusal(int status, const Error& error, Json more) {
  if (!error.vendor_reason.empty()) {
    more.set("vendor_reason", error.vendor_reason);
  }
  return json(status,
              more.set("valid", false).set("reason", error.code).set("message", error.message));
}

Response&& Response::with_header(std::string name, std::string value) && {
  headers.emplace_back(std::move(name), std::move(value));
  return std::move(*this);
}

}  // namespace leasehold::http
