#include "daemon/site/etcd/etcd_answers.hpp"

#include <array>
#include <charconv>

#include "common/base/text.hpp"
#include "common/http/oauth.hpp"

namespace leasehold::site {
namespace {

enum class GrpcCode : int64_t {
  invalid_argument = 3,
  not_found = 5,
  already_exists = 6,
  permission_denied = 7,
  resource_exhausted = 8,
  failed_precondition = 9,
  out_of_range = 11,
  unauthenticated = 16,
};

// etcd's own client also tells these apart by their words. Their codes are shared with others.
constexpr auto codes_by_words = std::to_array<std::pair<std::string_view, const char*>>(
    {{"rpc not supported for learner", "unreachable"},
     {"not capable", "unreachable"},
     {"too many requests", "unreachable"},
     {"user name is empty", "etcd_sign_in"},
     {"revision of auth store is old", "etcd_sign_in"},
     {"invalid auth token", "etcd_sign_in"},
     {"authentication is not enabled", "etcd_open"},
     {"database space exceeded", "etcd_full"}});

// By gRPC's code, as the HTTP status for each differs between releases of the gateway. An answer
// without one is not etcd's word on the request, but perhaps a proxy's.
const char* code_of_refusal(int64_t grpc_code, std::string_view message) {
  for (const auto& [words, code] : codes_by_words) {
    if (message.ends_with(words)) {
      return code;
    }
  }
  switch (static_cast<GrpcCode>(grpc_code)) {
    case GrpcCode::unauthenticated:
      return "etcd_sign_in";
    case GrpcCode::permission_denied:
      return "etcd_denied";
    case GrpcCode::out_of_range:
      return "etcd_revision";
    case GrpcCode::invalid_argument:
    case GrpcCode::not_found:
    case GrpcCode::already_exists:
    case GrpcCode::resource_exhausted:
    case GrpcCode::failed_precondition:
      return "etcd_refused";
  }
  return "unreachable";
}

}  // namespace

Result<Json> read_etcd_answer(const http::Answer& answer) {
  Json body = http::json_in(answer);
  Fields fields(body);
  if (answer.status == 200 && (fields.has("header") || fields.has("result"))) {
    return body;
  }
  // A stream, such as a lease's renewal, wraps its error.
  Fields error = fields.has("error") && !fields.is_text("error") ? fields.object("error") : fields;
  const std::string message =
      error.text_or("message", error.text_or("error", trim(answer.body).substr(0, 200)));
  return fail(code_of_refusal(error.integer_or("grpc_code", error.integer_or("code", 0)), message),
              "etcd answered {}: {}", answer.status, printable(message));
}

double gauge_in(std::string_view metrics, std::string_view name) {
  double value = 0;
  const std::string start = fmt::format("\n{} ", name);
  if (const size_t found = metrics.find(start); found != std::string_view::npos) {
    const std::string_view rest = metrics.substr(found + start.size());
    std::from_chars(rest.data(), rest.data() + rest.size(), value);
  }
  return value;
}

}  // namespace leasehold::site
