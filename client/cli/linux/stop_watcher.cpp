#include "client/cli/linux/stop_watcher.hpp"

#include <sys/mman.h>
#include <sys/prctl.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <thread>

#include "client/cli/linux/processes.hpp"
#include "common/base/clock.hpp"
#include "common/base/files.hpp"

namespace leasehold::client {

struct StopWatcher::Notes {
  std::atomic<pid_t> command = 0;
  std::atomic<bool> has_seat = false;
  std::atomic<bool> is_over = false;

  [[noreturn]] void watch(pid_t parent) const {
    setsid();
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    while (getppid() == parent && !is_over) {
      if (is_stopped(parent) && (has_seat || (command != 0 && !is_stopped(command)))) {
        kill(parent, SIGCONT);
      }
      std::this_thread::sleep_for(Milliseconds(200));
    }
    _exit(0);
  }
};

Result<StopWatcher> StopWatcher::start() {
  void* page =
      mmap(nullptr, sizeof(Notes), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  const pid_t parent = getpid();
  Notes* notes = page != MAP_FAILED ? new (page) Notes() : nullptr;
  StopWatcher watcher;
  watcher.id_ = notes != nullptr ? fork() : -1;
  if (watcher.id_ < 0) {
    return fail("cannot_run", "cannot watch for stops: {}", system_error_text());
  }
  if (watcher.id_ == 0) {
    notes->watch(parent);
  }
  watcher.notes_.reset(notes, [](Notes* done) { done->is_over = true; });
  return watcher;
}

void StopWatcher::report(pid_t command, bool has_seat) const {
  notes_->command = command;
  notes_->has_seat = has_seat;
}

}  // namespace leasehold::client
