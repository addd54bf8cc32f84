#include "client/platform/fork_gate.hpp"

#include <utility>

#include "client/platform/condition.hpp"
#include "client/platform/linux/native.hpp"
#include "client/platform/per_process.hpp"
#include "common/crypto/linux/guest.hpp"

namespace leasehold::client {
namespace {

using Steady = std::chrono::steady_clock;

struct Visitor {
  int depth = 0;
  bool is_forking = false;
  Milliseconds patience{0};
  Steady::time_point stuck_at;
  Visitor* next = nullptr;
};

constinit thread_local Visitor this_visitor;

class Gate {
 public:
  void enter(Visitor& visitor) {
    Condition::Lock lock(mutex_);
    changed_.wait(lock, [&] { return forks_ == 0 || visitor.is_forking; });
    visitor.stuck_at = Steady::now() + visitor.patience;
    visitor.next = std::exchange(inside_, &visitor);
  }

  void leave(const Visitor& visitor) {
    const std::lock_guard lock(mutex_);
    for (Visitor** link = &inside_; *link != nullptr; link = &(*link)->next) {
      if (*link == &visitor) {
        *link = visitor.next;
        break;
      }
    }
    changed_.notify_all();
  }

  void close_and_drain(const Visitor& forker) {
    Condition::Lock lock(mutex_);
    ++forks_;
    for (Milliseconds left; (left = longest_wait(forker)) > Milliseconds(0);) {
      changed_.wait_for(lock, left);
    }
  }

  void reopen() {
    const std::lock_guard lock(mutex_);
    --forks_;
    changed_.notify_all();
  }

 private:
  [[nodiscard]] Milliseconds longest_wait(const Visitor& forker) const {
    Milliseconds longest{0};
    for (const Visitor* each = inside_; each != nullptr; each = each->next) {
      if (each != &forker) {
        longest =
            std::max(longest, std::chrono::ceil<Milliseconds>(each->stuck_at - Steady::now()));
      }
    }
    return longest;
  }

  std::mutex mutex_;
  Condition changed_;
  Visitor* inside_ = nullptr;
  int forks_ = 0;
};

void before_fork() {
  const Uncancellable uncancellable;
  this_visitor.is_forking = true;
  per_process<Gate>().close_and_drain(this_visitor);
}

void after_fork_in_child() {
  this_visitor.is_forking = false;
  close_parents_marks();
  count_fork();
}

void after_fork_in_parent() {
  this_visitor.is_forking = false;
  per_process<Gate>().reopen();
}

}  // namespace

void guard_forks() { pthread_atfork(before_fork, after_fork_in_parent, after_fork_in_child); }

Busy::Busy(Milliseconds patience) {
  if (this_visitor.depth == 0) {
    this_visitor.patience = patience;
    per_process<Gate>().enter(this_visitor);
  }
  ++this_visitor.depth;
}

Busy::~Busy() {
  if (--this_visitor.depth == 0) {
    crypto::forget_this_thread();
    per_process<Gate>().leave(this_visitor);
  }
}

Idle::Idle() : depth_(std::exchange(this_visitor.depth, 0)) {
  if (depth_ > 0) {
    per_process<Gate>().leave(this_visitor);
  }
}

Idle::~Idle() {
  if (depth_ > 0) {
    per_process<Gate>().enter(this_visitor);
  }
  this_visitor.depth = depth_;
}

}  // namespace leasehold::client
