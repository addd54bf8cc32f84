#pragma once

#include <csignal>
#include <optional>

#include "common/base/clock.hpp"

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
  static bool is_pending(int number);

  // For a new child: puts back what this process was started with.
  void restore() const;

 private:
  sigset_t held_{};
  sigset_t original_mask_{};
  struct sigaction original_child_action_ {};
};

}  // namespace leasehold::client
