#pragma once

#include <pthread.h>

#include <mutex>

#include "common/base/clock.hpp"

namespace leasehold::client {

// A condition variable whose timeouts ignore the wall clock. The standard one needs glibc 2.30 for
// that.
class Condition {
 public:
  using Lock = std::unique_lock<std::mutex>;

  Condition();
  Condition(const Condition&) = delete;
  ~Condition() { pthread_cond_destroy(&native_); }

  void notify_all() { pthread_cond_broadcast(&native_); }

  // May return early for no reason.
  void wait_for(Lock& lock, Milliseconds most);

  // Gives what `is_done` last said.
  template <typename Predicate>
  bool wait_for(Lock& lock, Milliseconds most, Predicate is_done) {
    using Steady = std::chrono::steady_clock;
    for (const auto end = Steady::now() + most; !is_done();) {
      const auto left = std::chrono::ceil<Milliseconds>(end - Steady::now());
      if (left <= Milliseconds(0)) {
        return false;
      }
      wait_for(lock, left);
    }
    return true;
  }

  template <typename Predicate>
  void wait(Lock& lock, Predicate is_done) {
    while (!is_done()) {
      pthread_cond_wait(&native_, lock.mutex()->native_handle());
    }
  }

 private:
  pthread_cond_t native_{};
};

}  // namespace leasehold::client
