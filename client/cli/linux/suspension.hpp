#pragma once

#include "client/cli/job_seat.hpp"
#include "client/cli/linux/child.hpp"
#include "client/cli/linux/stop_watcher.hpp"

namespace leasehold::client {

// --release-on-stop: gives the seat up while the command is stopped, and once it is continued,
// keeps it stopped until there is a seat again.
class Suspension {
 public:
  Suspension(StopWatcher watcher, Child& child, JobSeat& seat, Seconds grace);

  // False if the signal must not be passed on to the command.
  bool notice(const siginfo_t& signal);
  // Call several times a second. `is_paused` says that this process stopped the command itself.
  // `is_job_stop` that SIGTSTP has just done so.
  void check(bool is_paused, bool is_job_stop);

  [[nodiscard]] bool is_holding() const { return phase_ == Phase::holding; }

 private:
  using Steady = std::chrono::steady_clock;
  enum class Phase { holding, suspended, waiting };

  void suspend();
  void wait_for_seat();
  void check_waiting(Steady::time_point now);

  const StopWatcher watcher_;
  Child& child_;
  JobSeat& seat_;
  const Seconds grace_;  // for a command with no seat to handle a signal that may end it

  Phase phase_ = Phase::holding;
  std::optional<Steady::time_point> stop_asked_at_;  // by SIGTSTP
  bool was_woken_ = false;                           // by the watcher, from SIGSTOP
  bool was_continued_ = false;                       // by anyone else
  bool has_seen_it_stopped_ = false;
  Steady::time_point last_check_ = Steady::now();
  Steady::time_point may_run_until_;
  std::optional<Steady::time_point> ask_again_at_;
};

}  // namespace leasehold::client
