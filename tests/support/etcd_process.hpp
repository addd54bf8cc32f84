#pragma once

#include <arpa/inet.h>
#include <fcntl.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>

#include <csignal>

#include "daemon/site/etcd/etcd_client.hpp"
#include "tests/support/helpers.hpp"

namespace leasehold::testing {

// A real etcd of one member, on loopback, for as long as this lives.
class EtcdProcess {
 public:
  EtcdProcess() : url_(unused_url()) {
    const std::string peer = unused_url();
    std::vector<std::string> words{"etcd",
                                   "--data-dir=" + folder_ / "data",
                                   "--listen-client-urls=" + url_,
                                   "--advertise-client-urls=" + url_,
                                   "--listen-peer-urls=" + peer,
                                   "--initial-advertise-peer-urls=" + peer,
                                   "--initial-cluster=default=" + peer,
                                   "--heartbeat-interval=20",
                                   "--election-timeout=100"};
    std::vector<char*> arguments;
    arguments.reserve(words.size() + 1);
    for (std::string& word : words) {
      arguments.push_back(word.data());
    }
    arguments.push_back(nullptr);
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
    const int error = posix_spawnp(&pid_, "etcd", &actions, nullptr, arguments.data(), environ);
    posix_spawn_file_actions_destroy(&actions);
    site::EtcdClient client({{url_}}, Seconds(5));
    if (error != 0 || !eventually([&] { return static_cast<bool>(client.transact({})); })) {
      throw Fault({"internal", "etcd did not start; ./dev test puts it on PATH"});
    }
  }

  EtcdProcess(const EtcdProcess&) = delete;

  ~EtcdProcess() {
    signal(SIGKILL);
    waitpid(pid_, nullptr, 0);
  }

  [[nodiscard]] const std::string& url() const { return url_; }
  void signal(int number) const { kill(pid_, number); }

  // Its threads run on for a moment after the signal, so this waits until they have stopped.
  void pause() const {
    signal(SIGSTOP);
    waitpid(pid_, nullptr, WUNTRACED);
  }

  static std::string unused_url() {
    const FileDescriptor probe(socket(AF_INET, SOCK_STREAM, 0));
    sockaddr_in address{AF_INET, 0, {htonl(INADDR_LOOPBACK)}};
    socklen_t size = sizeof address;
    EXPECT_EQ(bind(probe.get(), reinterpret_cast<sockaddr*>(&address), size), 0);
    getsockname(probe.get(), reinterpret_cast<sockaddr*>(&address), &size);
    return fmt::format("http://127.0.0.1:{}", ntohs(address.sin_port));
  }

 private:
  TemporaryFolder folder_;
  std::string url_;
  pid_t pid_ = 0;
};

}  // namespace leasehold::testing
