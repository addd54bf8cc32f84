#pragma once

#include <sys/types.h>

#include <csignal>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "common/base/clock.hpp"
#include "common/base/result.hpp"

namespace leasehold::client {

// Holds back the signals that are meant for the command, to be taken one by one. Make it before any
// thread.
class Signals {
 public:
  Signals();

  // Nothing if none came in time.
  [[nodiscard]] std::optional<siginfo_t> take(Milliseconds patience) const;

  // Does to this process what the signal would have done had it not been held back.
  static void suffer(int number);
  // True if it would have ended this process.
  static bool is_fatal(int number);

  // For a new child: puts back what this process was started with.
  void restore() const;

 private:
  sigset_t held_{};
  sigset_t original_mask_{};
  struct sigaction original_child_action_ {};
};

// The wrapped command. It stays in this process group, so it has the terminal as if run directly.
class Child {
 public:
  // The code is "not_found" or "cannot_run". A child that is `tied` gets SIGTERM if this process is
  // killed.
  static Result<Child> start(std::vector<std::string> command,
                             const std::map<std::string, std::string>& variables,
                             const Signals& signals, bool tied);

  void send(int number) const;

  // Passes a signal on, unless the terminal has sent it to both.
  void pass_on(const siginfo_t& signal) const;

  // The status as waitpid gives it, once it has ended. If job control has stopped it, this process
  // stops too, so that the shell notices.
  [[nodiscard]] std::optional<int> ending() const;

 private:
  explicit Child(pid_t process) : process_(process) {}

  pid_t process_;
};

}  // namespace leasehold::client
