#pragma once

#include "client/cli/child.hpp"
#include "client/core/seat.hpp"

namespace leasehold::client {

enum class OnLost { warn, pause, terminate };

struct LossPolicy {
  OnLost action = OnLost::warn;
  Seconds grace = Minutes(1);

  // From --on-lost and --lost-grace.
  static Result<LossPolicy> read(const cli::Arguments& arguments);
};

// Does to the command what the policy says, once its seat has been lost for long enough.
class LossGuard {
 public:
  LossGuard(LossPolicy policy, const Child& child) : policy_(policy), child_(child) {}

  // After the signal has been passed on.
  void notice(int signal);
  // Call several times a second.
  void check(const SeatView& view);

  [[nodiscard]] bool has_paused() const { return has_acted_ && policy_.action == OnLost::pause; }

 private:
  void relent();

  const LossPolicy policy_;
  const Child& child_;
  // Timers stand still in sleep, so a laptop that wakes has its whole grace to find the network.
  std::chrono::steady_clock::time_point last_held_ = std::chrono::steady_clock::now();
  bool has_acted_ = false;
};

}  // namespace leasehold::client
