#include "common/http/server/framer.hpp"
#include "common/http/server/httplib_adapter.hpp"
#include "tests/fuzz/fuzz.hpp"

namespace leasehold::testing {
namespace {

// All that a client would see of how its bytes were understood.
std::string answer_to(std::string_view bytes, size_t piece_size) {
  using Progress = http::Framer::Progress;
  constexpr size_t body_limit = 300;
  static http::HttplibAdapter adapter;
  http::Framer framer;
  while (!bytes.empty()) {
    std::string_view piece = bytes.substr(0, piece_size);
    const size_t given = piece.size();
    Progress progress = framer.feed(piece);
    bytes.remove_prefix(given - piece.size());
    progress = progress == Progress::head_done ? framer.start_body(body_limit) : progress;
    require(framer.request().body.size() <= body_limit);
    if (progress == Progress::refused) {
      return adapter.render(framer.request().method, framer.refusal(), false);
    }
    if (progress == Progress::complete) {
      const auto echo = [](const http::Request& request) {
        return http::Response{.body = request.body};
      };
      const std::string answer = adapter.respond(framer.request(), echo, true).bytes;
      require(answer.starts_with("HTTP/1.1 200") || answer.starts_with("HTTP/1.1 400"));
      return answer + std::string(bytes);
    }
  }
  return {};
}

}  // namespace

void fuzz(std::string_view bytes) { require(answer_to(bytes, 3) == answer_to(bytes, SIZE_MAX)); }

}  // namespace leasehold::testing
