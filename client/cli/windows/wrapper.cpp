#include "client/cli/wrapper.hpp"

#include <atomic>

#include "client/cli/windows/job.hpp"

namespace leasehold::client {
namespace {

std::atomic<bool> is_interrupted = false;

// The console tells the command too, so this process has only to outlive it. When the window is
// closed, it is ended as soon as this returns.
BOOL WINAPI on_console_event(DWORD event) {
  is_interrupted = true;
  if (event != CTRL_C_EVENT && event != CTRL_BREAK_EVENT) {
    Sleep(INFINITE);
  }
  return TRUE;
}

class JobWrapper final : public Wrapper {
 public:
  explicit JobWrapper(const Options& options) : options_(options) {
    SetConsoleCtrlHandler(on_console_event, TRUE);
  }

  std::optional<int> interruption(JobSeat& seat) override {
    if (!is_interrupted) {
      return std::nullopt;
    }
    seat.give_up();
    return static_cast<int>(STATUS_CONTROL_C_EXIT);
  }

  Result<int> run(const std::vector<std::string>& command,
                  const std::map<std::string, std::string>& variables, JobSeat& seat) override {
    const bool is_tied = options_.policy.action == OnLost::terminate;
    LEASEHOLD_TRY(job, Job::start(command, variables, is_tied, options_.covers_tree));
    LossGuard guard(options_.policy, job);
    std::optional<int> status;
    while (!(status = job.ending(LossGuard::step))) {
      if (is_interrupted.exchange(false) && guard.has_paused()) {
        guard.relent();  // a paused command could not be interrupted
      }
      guard.check(seat.look());
    }
    job.untie();
    seat.give_up();
    warn_of_leftovers(job);
    return *status;
  }

 private:
  const Options options_;
};

}  // namespace

Result<std::unique_ptr<Wrapper>> Wrapper::prepare(const Options& options) {
  if (options.releases_on_stop) {
    return fail("usage",
                "--release-on-stop follows the signals of Linux, which Windows does not have");
  }
  return std::unique_ptr<Wrapper>(std::make_unique<JobWrapper>(options));
}

}  // namespace leasehold::client
