#include "common/http/server/framer.hpp"

#include "common/http/server/forwarding.hpp"
#include "common/http/server/rate_limiter.hpp"
#include "tests/support/fake_clock.hpp"
#include "tests/support/helpers.hpp"

namespace leasehold::testing {
namespace {

using http::Framer;

// "BODY|WHAT IS LEFT", the status of a refusal, or "more".
std::string frame(std::string_view bytes, size_t piece_size) {
  Framer framer;
  while (!bytes.empty()) {
    std::string_view piece = bytes.substr(0, piece_size);
    const size_t given = piece.size();
    Framer::Progress progress = framer.feed(piece);
    bytes.remove_prefix(given - piece.size());
    progress = progress == Framer::Progress::head_done ? framer.start_body(100) : progress;
    if (progress == Framer::Progress::refused) {
      return std::to_string(framer.refusal().status);
    }
    if (progress == Framer::Progress::complete) {
      return framer.request().body + "|" + std::string(bytes);
    }
  }
  return "more";
}

TEST(Framing, IsTheSameHoweverTheBytesAreSplit) {
  const std::string post = "POST / HTTP/1.1\r\n";
  const std::string chunked = post + "Transfer-Encoding: chunked\r\n\r\n";
  const std::vector<std::pair<std::string, std::string>> cases{
      {"\r\nGET / HTTP/1.0\r\n\r\nnext", "|next"},
      {post + "content-length: 2\r\n\r\n{}next", "{}|next"},
      {post + "Content-Length: 3\r\n\r\n{}", "more"},
      {chunked + "1;x=y\r\n{\r\n1\r\n}\r\n0\r\nTrailer: x\r\n\r\nnext", "{}|next"},
      // Framing that two servers could read differently.
      {post + "Content-Length: 2\r\nContent-Length: 2\r\n\r\n{}", "400"},
      {post + "Content-Length: 2\r\nTransfer-Encoding: chunked\r\n\r\n", "400"},
      {post + "Content-Length: +2\r\n\r\n{}", "400"},
      {post + "Content-Length : 2\r\n\r\n{}", "400"},
      {post + "A: b\r\n Content-Length: 2\r\n\r\n{}", "400"},
      {post + "A: b\nContent-Length: 2\r\n\r\n{}", "400"},
      {post + "Transfer-Encoding: gzip, chunked\r\n\r\n", "400"},
      {chunked + "1\r\n{}\r\n", "400"},
      {chunked + "0x1\r\n", "400"},
      {"GET / HTTP/2.0\r\n\r\n", "400"},
      // Limits, each refused before the rest has come.
      {post + "Content-Length: 101\r\n\r\n", "413"},
      {post + "Content-Length: 99999999999999999999999\r\n\r\n", "413"},
      {chunked + "64\r\n" + std::string(100, 'x') + "\r\n1\r\n", "413"},
      {post + "A: " + std::string(16 * 1024 - 24, 'x') + "\r\n\r\n", "|"},
      {post + "A: " + std::string(16 * 1024, 'x'), "431"},
      {chunked + "0\r\nA: " + std::string(16 * 1024, 'x'), "431"},
  };
  for (const auto& [bytes, expected] : cases) {
    for (const size_t piece_size : {size_t{1}, size_t{7}, bytes.size()}) {
      EXPECT_EQ(frame(bytes, piece_size), expected) << bytes.substr(0, 120);
    }
  }
}

TEST(Forwarding, CountsOnlyFromConfiguredProxies) {
  const http::Headers headers{{"X-Forwarded-For", "127.0.0.1, 10.0.0.9"}};
  EXPECT_EQ(http::identify_client({"127.0.0.1"}, headers, {}).client, "127.0.0.1");
  const http::Peer forwarded =
      http::identify_client({"127.0.0.1"}, headers, {*Network::parse("127.0.0.1")});
  EXPECT_EQ(forwarded.client, "10.0.0.9");
  EXPECT_FALSE(forwarded.is_private);
  EXPECT_FALSE(
      http::identify_client({"10.0.0.9"}, {{"X-Forwarded-Proto", "https"}}, {}).is_private);
}

TEST(RateLimits, AllowABurstAndThenRefill) {
  FakeClock clock;
  http::RateLimiter limiter(clock, 2, Seconds(30));
  for (const char* client : {"fd00::1", "fd00::2"}) {
    EXPECT_FALSE(limiter.refusal(client, "tries"));
    limiter.count(client);
  }
  EXPECT_EQ(http::find_header(limiter.refusal("fd00::3", "tries").value().headers, "Retry-After"),
            "30");
  EXPECT_FALSE(limiter.refusal("fd00:1::3", "tries"));
  clock.advance(Seconds(30));
  EXPECT_FALSE(limiter.refusal("fd00::3", "tries"));
}

}  // namespace
}  // namespace leasehold::testing
