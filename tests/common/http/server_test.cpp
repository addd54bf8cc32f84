#include "common/http/server/server.hpp"

#include <arpa/inet.h>
#include <sys/socket.h>

#include <array>
#include <future>

#include "common/http/client.hpp"
#include "tests/support/helpers.hpp"

namespace leasehold::testing {
namespace {

using http::Request;
using http::Response;

class RawClient {
 public:
  explicit RawClient(uint16_t port) : socket_(socket(AF_INET, SOCK_STREAM, 0)) {
    const sockaddr_in address{AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}};
    const timeval patience{30, 0};
    setsockopt(socket_.get(), SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
    EXPECT_EQ(connect(socket_.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address),
              0);
  }

  bool send_text(std::string_view text) {
    return send(socket_.get(), text.data(), text.size(), MSG_NOSIGNAL) > 0;
  }

  // Until `marker` has come; by default, until the server closes.
  std::string read_until(std::string_view marker = "never") {
    std::string text;
    std::array<char, 4096> buffer{};
    while (text.find(marker) == std::string::npos) {
      const ssize_t count = recv(socket_.get(), buffer.data(), buffer.size(), 0);
      if (count <= 0) {
        return text + (count < 0 && errno == EAGAIN ? "[timeout]" : "[closed]");
      }
      text.append(buffer.data(), static_cast<size_t>(count));
    }
    return text;
  }

 private:
  FileDescriptor socket_;
};

class HttpFront : public ::testing::Test {
 public:
  void start() {
    options.listen = {"127.0.0.1", 0};
    options.use_own_certificate(folder.path(), system_clock().now()).or_throw();
    const auto echo = [](const Request& request) {
      return Response{.content_type = "text/plain",
                      .body = fmt::format("<{}|{}|{}|{}>", request.body, request.parameter("q"),
                                          request.header("X-Note"),
                                          request.peer.over_tls ? "tls" : request.peer.address)};
    };
    http::Router router;
    router.add({.method = "POST", .path = "/quick", .handler = echo, .is_quick = true});
    router.add({"POST", "/slow", echo});
    router.add({"GET", "/slow", echo});
    router.add({"GET", "/throw",
                [](const Request&) -> Response { throw std::runtime_error("private detail"); }});
    router.add({"GET", "/held", [this](const Request&) {
                  return Response{.body = "first", .hold = [this](Response::Release release) {
                                    held.set_value(std::move(release));
                                  }};
                }});
    router.add({"POST", "/guarded", echo, [](const Request&) {
                  return Response::refusal(401, {"unauthorized", "no"});
                }});
    server = *http::Server::bind(options);
    server->start(std::move(router));
  }

  [[nodiscard]] RawClient connect_raw() const { return RawClient(server->address().port); }

  [[nodiscard]] std::string ask(std::string_view request) const {
    RawClient client = connect_raw();
    client.send_text(request);
    return client.read_until();
  }

  TemporaryFolder folder;
  http::ServerOptions options;
  std::promise<Response::Release> held;
  std::unique_ptr<http::Server> server;
};

TEST_F(HttpFront, SpeaksHttpAndHttpsOnOnePort) {
  start();
  const std::string path = server->address().to_string() + "/slow?q=a%20b%26c";
  const http::Headers headers{{"X-Note", "100%25"}};
  EXPECT_EQ(http::Client().send({"POST", "http://" + path, headers, "{}"})->body,
            "<{}|a b&c|100%25|127.0.0.1>");
  http::Client trusting({.ca_file = options.tls.certificate_file});
  EXPECT_EQ(trusting.send({"POST", "https://" + path, {}, "{}"})->body, "<{}|a b&c||tls>");
  EXPECT_THAT(message_of(http::Client().send({"POST", "https://" + path})),
              HasSubstr("issuer is CN"));
}

TEST_F(HttpFront, AnswersPipelinedRequestsInOrder) {
  start();
  const std::string answers =
      ask("POST /slow HTTP/1.1\r\nContent-Length: 1\r\n\r\n1"
          "POST /quick HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n1\r\n2\r\n0\r\n\r\n"
          "GET /missing HTTP/1.1\r\n\r\nGET /quick HTTP/1.1\r\n\r\nHEAD /slow HTTP/1.0\r\n\r\n");
  EXPECT_THAT(answers,
              ::testing::ContainsRegex("<1\\|.*<2\\|.* 404 .* 405 .* 200 .*\r\n\r\n\\[closed\\]$"));
}

TEST_F(HttpFront, AnswersExpectContinueUnlessItWillRefuse) {
  start();
  RawClient client = connect_raw();
  client.send_text("POST /quick HTTP/1.1\r\nExpect: 100-continue\r\nContent-Length: 2\r\n\r\n");
  EXPECT_EQ(client.read_until("\r\n\r\n"), "HTTP/1.1 100 Continue\r\n\r\n");
  client.send_text("{}");
  EXPECT_THAT(client.read_until(">"), HasSubstr("<{}|"));
  EXPECT_THAT(ask("POST /quick HTTP/1.1\r\nExpect: 100-continue\r\nContent-Length: 65537\r\n\r\n"),
              ::testing::StartsWith("HTTP/1.1 413"));
  EXPECT_THAT(ask("POST /guarded HTTP/1.1\r\nExpect: 100-continue\r\nContent-Length: 2\r\n\r\n"),
              ::testing::StartsWith("HTTP/1.1 401"));
}

TEST_F(HttpFront, HeadersThatHttplibWouldActOnDoNothing) {
  start();
  const std::string body(20'000, 'b');
  EXPECT_THAT(
      ask("POST /quick HTTP/1.0\r\nRange: bytes=0-1,junk\r\nAccept-Encoding: "
          "gzip\r\nContent-Encoding: gzip\r\n"
          "Content-Type: application/x-www-form-urlencoded\r\nContent-Length: 20000\r\nBig: " +
          std::string(12'000, 'h') + "\r\n\r\n" + body),
      HasSubstr("<" + body + "|"));
}

TEST_F(HttpFront, AnExceptionStopsAtTheRequestsEdge) {
  start();
  const std::string answer = ask("GET /throw HTTP/1.0\r\n\r\n");
  EXPECT_THAT(answer, ::testing::StartsWith("HTTP/1.1 500"));
  EXPECT_THAT(answer, Not(HasSubstr("private detail")));
}

TEST_F(HttpFront, AHeldResponseCanBeReplaced) {
  start();
  RawClient client = connect_raw();
  client.send_text("GET /held HTTP/1.0\r\n\r\n");
  held.get_future().get()(Response{.status = 503, .body = "second"});
  EXPECT_THAT(client.read_until(), ::testing::ContainsRegex("^HTTP/1.1 503.*second\\[closed"));
  held = {};
}

TEST_F(HttpFront, DrippingDoesNotExtendTheDeadline) {
  options.request_timeout = Milliseconds(200);
  start();
  RawClient client = connect_raw();
  client.send_text("GET /slow HTTP/1.1\r\nA: ");
  EXPECT_TRUE(eventually([&] { return !client.send_text("a"); }));
  EXPECT_EQ(client.read_until(), "[closed]");
}

TEST_F(HttpFront, AtTheLimitTheLongestWaitingConnectionMakesRoom) {
  options.max_connections = 16;
  start();
  std::vector<RawClient> idle;
  idle.reserve(100);
  for (int count = 0; count < 100; ++count) {
    idle.push_back(connect_raw());
  }
  EXPECT_THAT(ask("GET /slow HTTP/1.0\r\n\r\n"), ::testing::StartsWith("HTTP/1.1 200"));
  EXPECT_EQ(idle.front().read_until(), "[closed]");
}

TEST_F(HttpFront, UnfinishedBodiesShareOneBudgetThatSmallRequestsDoNotNeed) {
  options.max_buffered_bytes = 10'000;
  start();
  EXPECT_THAT(
      ask("POST /quick HTTP/1.1\r\nContent-Length: 60000\r\n\r\n" + std::string(20'000, 'x')),
      ::testing::StartsWith("HTTP/1.1 429"));
  EXPECT_THAT(ask("GET /slow HTTP/1.0\r\n\r\n"), ::testing::StartsWith("HTTP/1.1 200"));
}

TEST_F(HttpFront, ServesManyClientsAtOnce) {
  start();
  std::vector<std::future<bool>> clients;
  clients.reserve(8);
  for (int index = 0; index < 8; ++index) {
    clients.push_back(std::async(std::launch::async, [&, index] {
      http::Client client;
      bool all_right = true;
      for (int round = 0; round < 50; ++round) {
        const std::string body = fmt::format("{}-{}", index, round);
        const auto answer =
            client.send({"POST", server->url() + (round % 2 == 0 ? "/quick" : "/slow"), {}, body});
        all_right = all_right && answer && answer->body.starts_with("<" + body + "|");
      }
      return all_right;
    }));
  }
  for (auto& client : clients) {
    EXPECT_TRUE(client.get());
  }
  EXPECT_TRUE(server->probe([] {}, Seconds(30)));
}

TEST_F(HttpFront, APortIsNeverShared) {
  start();
  EXPECT_EQ(code_of(http::Server::bind({.listen = server->address()})), "port_taken");
}

}  // namespace
}  // namespace leasehold::testing
