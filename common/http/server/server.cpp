#include "common/http/server/server.hpp"

#include <netinet/tcp.h>
#include <sys/resource.h>

#include <algorithm>
#include <asio/basic_socket_acceptor.hpp>
#include <asio/post.hpp>
#include <asio/steady_timer.hpp>
#include <future>
#include <thread>

#include "common/http/server/connection.hpp"
#include "common/http/server/listener.hpp"
#include "common/service/log.hpp"

namespace leasehold::http {
namespace {

using Acceptor = asio::basic_socket_acceptor<asio::generic::stream_protocol>;

constexpr Milliseconds sweep_interval{500};
constexpr Milliseconds accept_pause{5};
constexpr Seconds shutdown_patience{3};
// Sockets that were accepted and that their loops have not yet made room for.
constexpr size_t accept_slack = 32;

Result<std::shared_ptr<asio::ssl::context>> make_tls_context(const TlsFiles& files) {
  if (files.certificate_file.empty()) {
    return std::shared_ptr<asio::ssl::context>();
  }
  auto context = std::make_shared<asio::ssl::context>(asio::ssl::context::tls_server);
  SSL_CTX* native = context->native_handle();
  SSL_CTX_set_min_proto_version(native, TLS1_2_VERSION);
  SSL_CTX_set_options(native, SSL_OP_NO_RENEGOTIATION);
  SSL_CTX_set_session_cache_mode(native, SSL_SESS_CACHE_OFF);
  SSL_CTX_set_session_id_context(native, reinterpret_cast<const unsigned char*>("leasehold"), 9);
  context->set_password_callback([](size_t, auto) { return std::string(); });
  std::string file = files.certificate_file;
  try {
    context->use_certificate_chain_file(file);
    file = files.key_file.empty() ? file : files.key_file;
    context->use_private_key_file(file, asio::ssl::context::pem);
    if (SSL_CTX_check_private_key(native) != 1) {
      return fail("config", "the key in {} is not the key of {}", file, files.certificate_file);
    }
    if (!files.client_ca_file.empty()) {
      file = files.client_ca_file;
      context->load_verify_file(file);
      context->set_verify_mode(asio::ssl::verify_peer);
      SSL_CTX_set_client_CA_list(native, SSL_load_client_CA_file(file.c_str()));
    }
  } catch (const asio::system_error& error) {
    const auto readable = read_file(file);
    return fail("config", "cannot use {} for TLS: {}", file,
                readable ? error.code().message() : readable.error().message);
  }
  return context;
}

// Leaves descriptors for the database, the vendor link and the rest.
size_t connection_limit(size_t configured) {
  rlimit limit{};
  getrlimit(RLIMIT_NOFILE, &limit);
  constexpr size_t reserved = 128;
  return std::min<size_t>(configured, std::max<size_t>(limit.rlim_cur, reserved + 16) - reserved);
}

class AsioServer final : public Server {
 public:
  AsioServer(const ServerOptions& options, std::vector<Listener> listeners)
      : address_(listeners.front().address),
        max_connections_(connection_limit(options.max_connections)) {
    front_.options = options;
    const size_t count = std::clamp(std::thread::hardware_concurrency(), 1U, 4U);
    for (size_t index = 0; index < count; ++index) {
      loops_.emplace_back(std::make_unique<Loop>())->max_weight = max_connections_ / count;
    }
    for (Listener& listener : listeners) {
      acceptors_.emplace_back(loops_.front()->io,
                              asio::generic::stream_protocol(listener.family, 0),
                              listener.socket.release());
    }
  }

  ~AsioServer() override { stop(); }

  void start(Router router) override {
    front_.router = std::move(router);
    front_.workers = std::make_unique<asio::thread_pool>(Front::worker_threads);
    for (Acceptor& acceptor : acceptors_) {
      accept_from(acceptor);
    }
    for (const auto& loop : loops_) {
      sweep(*loop);
      threads_.emplace_back([&io = loop->io] { run_loop(io); });
    }
  }

  void stop() override {
    if (front_.stopping.exchange(true)) {
      return;
    }
    if (!front_.options.unix_socket.empty()) {
      unlink(front_.options.unix_socket.c_str());
    }
    if (threads_.empty()) {
      return;
    }
    asio::post(loops_.front()->io, [this] {
      for (Acceptor& acceptor : acceptors_) {
        acceptor.close();
      }
    });
    const Uptime deadline = system_clock().uptime() + shutdown_patience;
    while (front_.requests_under_way > 0 && system_clock().uptime() < deadline) {
      std::this_thread::sleep_for(accept_pause);
    }
    for (size_t index = 0; index < loops_.size(); ++index) {
      loops_[index]->io.stop();
      threads_[index].join();
    }
    front_.workers->stop();
    front_.workers.reset();
  }

  [[nodiscard]] HostPort address() const override { return address_; }

  Status reload_tls(const TlsFiles& files) override {
    LEASEHOLD_TRY(context, make_tls_context(files));
    const std::lock_guard lock(front_.tls_mutex);
    front_.tls = std::move(context);
    return {};
  }

  bool probe(const std::function<void()>& check, Milliseconds timeout) override {
    return std::ranges::all_of(loops_, [&](const auto& loop) {
      std::packaged_task<void()> task(check);
      const auto done = task.get_future();
      asio::post(loop->io, [task = std::move(task)]() mutable { task(); });
      return done.wait_for(timeout) == std::future_status::ready;
    });
  }

 private:
  static void run_loop(asio::io_context& io) {
    while (!io.stopped()) {
      try {
        io.run();
      } catch (const std::exception& error) {
        log::error("http.connection_failed", "{}", error.what());
      }
    }
  }

  template <typename Action>
  static void after(Loop& loop, Milliseconds delay, Action action) {
    auto timer = std::make_shared<asio::steady_timer>(loop.io, delay);
    timer->async_wait([timer, action](asio::error_code) { action(); });
  }

  static void sweep(Loop& loop) {
    loop.close_overdue();
    after(loop, sweep_interval, [&loop] { sweep(loop); });
  }

  // Accepts all that are waiting, and deals them out to the loops in turn.
  void accept_from(Acceptor& acceptor) {
    while (acceptor.is_open()) {
      sockaddr_storage address{};
      socklen_t size = sizeof address;
      const bool has_room = front_.open_sockets < max_connections_ + accept_slack;
      FileDescriptor accepted(has_room ? accept4(acceptor.native_handle(),
                                                 reinterpret_cast<sockaddr*>(&address), &size,
                                                 SOCK_CLOEXEC | SOCK_NONBLOCK)
                                       : -1);
      if (accepted) {
        hand_over(std::move(accepted), reinterpret_cast<const sockaddr*>(&address));
      } else if (has_room && errno == EAGAIN) {
        acceptor.async_wait(Acceptor::wait_read,
                            [this, &acceptor](asio::error_code) { accept_from(acceptor); });
        return;
      } else {
        after(*loops_.front(), accept_pause, [this, &acceptor] { accept_from(acceptor); });
        return;
      }
    }
  }

  void hand_over(FileDescriptor accepted, const sockaddr* address) {
    const int family = address->sa_family;
    const int on = 1;
    setsockopt(accepted.get(), IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
    Peer peer{.address = describe_address(address).host, .is_local = family == AF_UNIX};
    Loop& loop = *loops_[next_loop_++ % loops_.size()];
    ++front_.open_sockets;
    asio::post(loop.io, [this, &loop, family, peer = std::move(peer),
                         accepted = std::move(accepted)]() mutable {
      Socket socket(loop.io, asio::generic::stream_protocol(family, 0), accepted.release());
      std::make_shared<Connection>(front_, loop, std::move(socket), std::move(peer))->start();
    });
  }

  const HostPort address_;
  const size_t max_connections_;
  Front front_;
  std::vector<std::unique_ptr<Loop>> loops_;
  std::list<Acceptor> acceptors_;
  size_t next_loop_ = 0;
  std::vector<std::thread> threads_;
};

}  // namespace

Result<std::unique_ptr<Server>> Server::bind(const ServerOptions& options) {
  LEASEHOLD_TRY(listeners, listen_on(options.listen));
  if (!options.unix_socket.empty()) {
    LEASEHOLD_TRY(local, listen_on_unix_socket(options.unix_socket));
    listeners.push_back(std::move(local));
  }
  std::unique_ptr<Server> server = std::make_unique<AsioServer>(options, std::move(listeners));
  LEASEHOLD_CHECK(server->reload_tls(options.tls));
  return server;
}

}  // namespace leasehold::http
