#include "client/cli/wrapper.hpp"

#include <sys/wait.h>

#include "client/cli/linux/suspension.hpp"

namespace leasehold::client {
namespace {

constexpr int exit_by_signal = 128;

// A shell stops a loop at Ctrl-C only if the command died of it.
int exit_status_for_signal(int number) {
  if (number == SIGINT) {
    Signals::suffer(SIGINT);
  }
  return exit_by_signal + number;
}

class SignalWrapper final : public Wrapper {
 public:
  explicit SignalWrapper(const Options& options) : options_(options) {}

  Status watch_for_stops() {
    LEASEHOLD_TRY(started, StopWatcher::start());
    watcher_ = started;
    return {};
  }

  std::optional<int> interruption(JobSeat& seat) override {
    while (const auto signal = signals_.take(Milliseconds(0))) {
      if (Signals::is_fatal(signal->si_signo)) {
        seat.give_up();
        return exit_status_for_signal(signal->si_signo);
      }
      if (signal->si_signo == SIGTSTP) {
        Signals::suffer(SIGTSTP);
      }
    }
    return std::nullopt;
  }

  Result<int> run(const std::vector<std::string>& command,
                  const std::map<std::string, std::string>& variables, JobSeat& seat) override {
    if (watcher_) {
      watcher_->report(0, true);  // the job may be stopped in the instant that it starts
    }
    const bool is_tied = options_.policy.action == OnLost::terminate;
    LEASEHOLD_TRY(child,
                  Child::start(command, variables, signals_, {is_tied, options_.covers_tree}));
    const int status = supervise(child, seat);
    seat.give_up();
    warn_of_leftovers(child);
    return WIFSIGNALED(status) ? exit_status_for_signal(WTERMSIG(status)) : WEXITSTATUS(status);
  }

 private:
  // Gives the command's status as waitpid does.
  int supervise(Child& child, JobSeat& seat) const {
    LossGuard guard(options_.policy, child);
    std::optional<Suspension> suspension;
    if (watcher_) {
      suspension.emplace(*watcher_, child, seat, options_.policy.grace);
    }
    for (;;) {
      for (auto signal = signals_.take(LossGuard::step); signal;
           signal = signals_.take(Milliseconds(0))) {
        if (suspension && !suspension->notice(*signal)) {
          continue;
        }
        child.pass_on(*signal);
        // A stopped command could not be interrupted.
        if (guard.has_paused() &&
            (signal->si_signo == SIGCONT || Signals::is_fatal(signal->si_signo))) {
          guard.relent();
        }
      }
      if (const auto status = child.ending()) {
        return *status;
      }
      if (suspension) {
        suspension->check(guard.has_paused(), child.take_job_stop());
      } else if (child.take_job_stop()) {
        Signals::suffer(SIGTSTP);  // so that the shell notices
      }
      if (!suspension || suspension->is_holding()) {
        guard.check(seat.look());
      }
    }
  }

  const Options options_;
  const Signals signals_;
  std::optional<StopWatcher> watcher_;
};

}  // namespace

Result<std::unique_ptr<Wrapper>> Wrapper::prepare(const Options& options) {
  if (options.covers_tree && !can_see_processes()) {
    return fail("usage", "--tree and --release-on-stop need /proc, mounted for this PID namespace");
  }
  auto wrapper = std::make_unique<SignalWrapper>(options);
  if (options.releases_on_stop) {
    LEASEHOLD_CHECK(wrapper->watch_for_stops());
  }
  return std::unique_ptr<Wrapper>(std::move(wrapper));
}

}  // namespace leasehold::client
