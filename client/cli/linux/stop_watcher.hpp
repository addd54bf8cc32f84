#pragma once

#include <sys/types.h>

#include <memory>

#include "common/base/result.hpp"

namespace leasehold::client {

// SIGSTOP cannot be caught, and schedulers send it to a job's whole group or session. So a small
// process in a session of its own watches this one. If this one is stopped, it sends it SIGCONT
// whenever there is work to do: a seat to give up, or a command that runs without one.
class StopWatcher {
 public:
  // Before any thread. The code is "cannot_run".
  static Result<StopWatcher> start();

  [[nodiscard]] pid_t id() const { return id_; }
  void report(pid_t command, bool has_seat) const;

 private:
  struct Notes;

  pid_t id_ = 0;
  std::shared_ptr<Notes> notes_;  // shared with the watcher, which ends when the last copy goes
};

}  // namespace leasehold::client
