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
  due_at_ = std::min<Uptime>(now + scaled(interval, 1 - jitter / 10), wanted_at_);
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

void Schedule::nudge(Uptime now) {
  wanted_at_ = std::min(wanted_at_, now);
  due_at_ = std::min(due_at_, now);
}

void Schedule::hasten(Uptime when) {
  wanted_at_ = std::min(wanted_at_, when);
  if (failures_ == 0) {
    due_at_ = std::min(due_at_, when);
  }
}

}  // namespace leasehold::site
