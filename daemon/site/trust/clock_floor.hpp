#pragma once

#include <optional>
#include <vector>

#include "common/base/json.hpp"

namespace leasehold::site {

// A time that the present is known not to be before: the latest on which the vendor and the wall
// clock agreed, moved on by the time that the daemon has run since. Setting the wall clock back
// cannot lower it, and the vendor's clock alone cannot raise it.
//
// Downtime shows only as a wall clock that is ahead of the floor. That lead is adopted once it has
// lasted through a day of running, so a wrong clock that is corrected in time leaves no trace.
class ClockFloor {
 public:
  static constexpr Hours adoption_delay{24};

  ClockFloor() = default;
  static ClockFloor read(Fields fields);
  [[nodiscard]] Json to_json() const;

  void advance(Milliseconds elapsed, PreciseTime wall);
  void raise_to(Time signed_time);

  // Takes the date of a document. It counts as far as the wall clock has got too; in full only if
  // that clock is no witness, being behind the floor or there being no floor yet.
  void witness(Time signed_time, Time wall);

  // For the reply to the newest request, which was written at `running_at_request`. The present is
  // no later than the reply's time plus all the running time since then; a reply that was held
  // back therefore gains nothing. Nor does it undo a time that was agreed since its request.
  void lower_by_reply(Time signed_time, Milliseconds running_at_request);

  // 1970, until the vendor has signed a time.
  [[nodiscard]] Time value() const;
  // The part of the floor that has two witnesses: no lead, and no date of the vendor's alone.
  [[nodiscard]] Time agreed() const;
  // The vendor and the wall clock have read the same since the daemon started, so the floor misses
  // no downtime.
  [[nodiscard]] bool is_exact() const { return is_exact_; }
  // Whether the wall clock may be right.
  [[nodiscard]] bool allows(Time wall) const;
  // The daemon's total running time.
  [[nodiscard]] Milliseconds running() const { return running_; }

 private:
  // Times are kept as origins: what they were when the running time was zero.
  struct Lead {
    Milliseconds origin;
    Milliseconds seen_at;  // in running time
  };

  Milliseconds running_{0};
  std::optional<Milliseconds> origin_;
  std::vector<Lead> leads_;  // each later and larger than the one before
  std::optional<Lead> agreed_;
  bool is_exact_ = false;
};

}  // namespace leasehold::site
