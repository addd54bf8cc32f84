#include "daemon/site/sync/schedule.hpp"

#include <algorithm>

namespace leasehold::site {
namespace {

Milliseconds scaled(Seconds length, double factor) {
  return std::chrono::duration_cast<Milliseconds>(length * factor);
}

}  // namespace

void Schedule::succeeded(Uptime now, Seconds interval, double jitter) {
  failures_ = 0;
  due_at_ = now + scaled(interval, 1 - jitter / 10);
}

void Schedule::failed(Uptime now, Seconds interval, double jitter) {
  const Seconds pause =
      std::min<Seconds>(std::min(first_backoff, interval) * (1 << failures_), longest_backoff);
  failures_ = std::min(failures_ + 1, 16);
  due_at_ = now + scaled(pause, 1 - jitter / 2);
}

void Schedule::hold(Uptime now, Seconds retry_after) {
  hold_until_ = now + std::min<Seconds>(retry_after, longest_retry_after);
}

void Schedule::hasten(Uptime when) {
  if (failures_ == 0) {
    due_at_ = std::min(due_at_, when);
  }
}

}  // namespace leasehold::site
