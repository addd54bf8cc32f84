#pragma once

#include <atomic>

#include "common/base/clock.hpp"

namespace leasehold::site {

// One node's time as leader. It runs out by that node's own clock, before etcd can have let another
// node lead, and once it has run out nothing brings it back. Safe from any thread.
class Term {
 public:
  Term(const Clock& clock, int64_t revision, Uptime deadline)
      : clock_(clock), revision_(revision), deadline_(deadline.count()) {}

  // When the leader's key was made. Every write is conditional on it.
  [[nodiscard]] int64_t revision() const { return revision_; }

  [[nodiscard]] bool is_valid() {
    int64_t deadline = deadline_;
    while (deadline != 0 && clock_.uptime().count() >= deadline &&
           !deadline_.compare_exchange_weak(deadline, 0)) {
    }
    return deadline_ != 0;
  }

  void extend_to(Uptime later) {
    int64_t deadline = deadline_;
    while (is_valid() && deadline != 0 &&
           !deadline_.compare_exchange_weak(deadline, later.count())) {
    }
  }

  void end() { deadline_ = 0; }

 private:
  const Clock& clock_;
  const int64_t revision_;
  std::atomic<int64_t> deadline_;  // 0 once it is over
};

}  // namespace leasehold::site
