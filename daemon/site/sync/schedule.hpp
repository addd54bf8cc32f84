#pragma once

#include <algorithm>

#include "common/base/clock.hpp"

namespace leasehold::site {

// When to next make one kind of call. `jitter` is always a random number in [0, 1).
class Schedule {
 public:
  static constexpr Seconds first_backoff{30};
  static constexpr Hours longest_backoff{1};
  static constexpr Hours longest_retry_after{24};

  [[nodiscard]] Uptime due_at() const { return std::max(due_at_, hold_until_); }
  [[nodiscard]] bool is_due(Uptime now) const { return now >= due_at(); }

  // A call begins. It answers every reason to call so far, but none that arises from now on.
  void started() { wanted_at_ = Uptime::max(); }

  // The next call is due after `interval`, less up to a tenth, so that sites drift apart; or
  // sooner, if it was brought forward while this one was under way.
  void succeeded(Uptime now, Seconds interval, double jitter);

  // Each pause is twice the last, less up to half. The first is no longer than `interval`.
  void failed(Uptime now, Seconds interval, double jitter);

  // Nothing is due until the vendor's Retry-After has passed, whatever else happens.
  void hold(Uptime now, Seconds retry_after);

  // Brings the call forward, unless it is backing off.
  void hasten(Uptime when);

  // The vendor has shown that it is up, so the call is due now even while backing off.
  void nudge(Uptime now);

 private:
  Uptime due_at_ = Uptime::max();
  Uptime wanted_at_ = Uptime::max();  // the earliest that was asked for since started()
  Uptime hold_until_{0};
  int failures_ = 0;
};

}  // namespace leasehold::site
