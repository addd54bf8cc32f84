#include "client/cli/linux/suspension.hpp"

#include <utility>

#include "client/cli/invocation.hpp"
#include "client/cli/linux/processes.hpp"

namespace leasehold::client {
namespace {

// For the command to handle SIGTSTP itself, as mpirun does. Slurm's SIGSTOP comes after 2 seconds.
constexpr Milliseconds time_to_stop{500};
constexpr Seconds longest_usual_gap{2};

}  // namespace

Suspension::Suspension(StopWatcher watcher, Child& child, JobSeat& seat, Seconds grace)
    : watcher_(std::move(watcher)), child_(child), seat_(seat), grace_(grace) {}

bool Suspension::notice(const siginfo_t& signal) {
  if (signal.si_signo == SIGCONT && signal.si_pid == watcher_.id()) {
    was_woken_ = true;
    return false;
  }
  if (signal.si_signo == SIGCONT) {
    stop_asked_at_.reset();
    was_continued_ = true;
    return is_holding();
  }
  if (signal.si_signo == SIGTSTP) {
    stop_asked_at_ = Steady::now();
  } else if (!is_holding() && Signals::is_fatal(signal.si_signo)) {
    child_.pass_on(signal);
    child_.send(SIGCONT);
    may_run_until_ = Steady::now() + grace_;
    return false;
  }
  return true;
}

void Suspension::suspend() {
  child_.send(SIGSTOP);
  has_seen_it_stopped_ = is_stopped(child_.lead());
  const bool had_seat = is_holding();
  seat_.give_up();
  if (had_seat) {
    say("the command is stopped, so its seat is released");
  }
  phase_ = Phase::suspended;
}

void Suspension::wait_for_seat() {
  phase_ = Phase::waiting;
  ask_again_at_.reset();
  if (Steady::now() >= may_run_until_) {
    child_.send(SIGSTOP);
  }
  seat_.ask();
}

void Suspension::check_waiting(Steady::time_point now) {
  const auto outcome = seat_.outcome();
  if (outcome && *outcome) {
    say("the command has a seat again, and goes on");
    phase_ = Phase::holding;
    return child_.send(SIGCONT);
  }
  if (outcome) {
    say("the command stays stopped: " + outcome->error().message);
    seat_.give_up();
    ask_again_at_ = now + longest_denial_pause;
  }
  if (ask_again_at_ && now >= *ask_again_at_) {
    wait_for_seat();
  } else if (now >= may_run_until_ && (was_continued_ || !is_stopped(child_.lead()))) {
    child_.send(SIGSTOP);
  }
}

void Suspension::check(bool is_paused, bool is_job_stop) {
  const auto now = Steady::now();
  const bool was_frozen = now - std::exchange(last_check_, now) > longest_usual_gap;
  const bool stopped = is_stopped(child_.lead());
  const bool must_stop = stop_asked_at_ && (stopped || now - *stop_asked_at_ >= time_to_stop);
  // The watcher was stopped too, and the lease ran out.
  const bool has_lapsed = is_holding() && was_frozen && !seat_.look().mode();
  const bool is_resumed =
      phase_ == Phase::suspended && (was_continued_ || (has_seen_it_stopped_ && !stopped));
  if (must_stop || (is_holding() && stopped && !is_paused && !was_continued_)) {
    suspend();
  } else if (has_lapsed || is_resumed) {
    wait_for_seat();
  } else if (phase_ == Phase::waiting) {
    check_waiting(now);
  }
  has_seen_it_stopped_ |= stopped;
  watcher_.report(child_.lead(), is_holding());
  // Whoever stopped the job expects to find this process so too, unless they have thought again.
  const bool by_job_control = must_stop || is_job_stop;
  if (phase_ == Phase::suspended && (by_job_control || was_woken_) &&
      !Signals::is_pending(SIGCONT)) {
    Signals::suffer(by_job_control ? SIGTSTP : SIGSTOP);
  }
  stop_asked_at_ = must_stop ? std::nullopt : stop_asked_at_;
  was_woken_ = was_continued_ = false;
}

}  // namespace leasehold::client
