#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "client/cli/linux/processes.hpp"
#include "client/cli/linux/signals.hpp"
#include "client/cli/wrapped_command.hpp"
#include "common/base/result.hpp"

namespace leasehold::client {

// The wrapped command. It stays in this process group, so it has the terminal as if run directly.
// This process adopts its orphans, so that none of its descendants is lost from sight.
class Child final : public WrappedCommand {
 public:
  struct Options {
    bool is_tied = false;      // it gets SIGTERM if this process is killed
    bool covers_tree = false;  // signals and the wait cover all its descendants
  };

  // The code is "not_found" or "cannot_run".
  static Result<Child> start(std::vector<std::string> command,
                             const std::map<std::string, std::string>& variables,
                             const Signals& signals, Options options);

  void send(int number) const;
  void pause() const override { send(SIGSTOP); }
  void resume() const override { send(SIGCONT); }
  void terminate() const override { send(SIGTERM); }

  // Passes a signal on, unless the terminal has sent it to both.
  void pass_on(const siginfo_t& signal);

  // The command's status as waitpid gives it, once all that is covered has ended.
  [[nodiscard]] std::optional<int> ending();
  // True once after job control has stopped it.
  bool take_job_stop();

  // The command, or once it has ended, one of the processes that it left.
  [[nodiscard]] pid_t lead() const { return lead_; }

  [[nodiscard]] std::vector<std::string> uncovered() const override;

 private:
  Child(pid_t process, bool covers_tree, std::set<pid_t> strangers);

  [[nodiscard]] std::vector<Process> covered() const;

  pid_t process_;
  bool covers_tree_;
  std::set<pid_t> strangers_;  // children from before it, such as the shell's for 2> >(tee log)
  pid_t lead_;
  std::optional<int> status_;
  bool has_job_stop_ = false;
  std::optional<std::chrono::steady_clock::time_point> interrupted_at_;  // from the keyboard
  bool has_explained_ = false;
};

}  // namespace leasehold::client
