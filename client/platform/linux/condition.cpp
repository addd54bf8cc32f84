#include "client/platform/condition.hpp"

#include <ctime>

namespace leasehold::client {

Condition::Condition() {
  pthread_condattr_t attributes;
  pthread_condattr_init(&attributes);
  pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
  pthread_cond_init(&native_, &attributes);
  pthread_condattr_destroy(&attributes);
}

void Condition::wait_for(Lock& lock, Milliseconds most) {
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC, &now);
  const auto end = Seconds(now.tv_sec) + std::chrono::nanoseconds(now.tv_nsec) + most;
  const timespec limit{std::chrono::floor<Seconds>(end).count(), (end % Seconds(1)).count()};
  pthread_cond_timedwait(&native_, lock.mutex()->native_handle(), &limit);
}

}  // namespace leasehold::client
