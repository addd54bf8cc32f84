#pragma once

#include <map>
#include <vector>

#include "common/protocol/borrow.hpp"
#include "daemon/site/seats/endings.hpp"
#include "daemon/site/seats/limit_watch.hpp"

namespace leasehold::site {

// Decides who holds seats. It does no I/O and takes no lock: time comes in as a Moment, and what
// must be stored comes out of take_changes(), in order.
//
// Its promise: no grant takes a license past its limit, and a seat is not lent again while a token
// for it can be valid, unless its holder or an admin gave it up.
class SeatTable {
 public:
  // A seat is kept this much longer than its token lasts. Our clock is read to the millisecond, and
  // the holder's may run a little slower.
  static constexpr Milliseconds clock_margin{100};

  // The lifetime of a lease, unless a TIMEOUT rule or the vendor's cap says otherwise.
  void set_lifetime(Seconds lifetime) { lifetime_ = lifetime; }
  // Holders keep their seats. New rules decide new requests.
  void set_rules(std::shared_ptr<const Rules> rules) { book_.recount(std::move(rules)); }
  // Call whenever a standing or an entitlement may have changed, and at least every few seconds.
  void set_licenses(const LicenseViews& licenses, const Moment& moment);

  // After a restart, a stored lease gets the longest lifetime that it was issued to be heard from.
  void restore(Lease lease, const Moment& moment);

  // Counts seats that were borrowed before the license came here, whether or not there is room.
  void carry(const protocol::Borrow& borrow, const std::string& product, const Moment& moment);

  Decision validate(const SeatRequest& request, const Moment& moment);
  Decision heartbeat(const SeatRequest& request, const Moment& moment);
  // The value is false if nothing was held. Also leaves the queue.
  Result<bool> release(const SeatRequest& request, const Moment& moment);
  Status release_by_admin(LeaseId id, const std::string& actor, const Moment& moment) {
    return endings_.release_by_admin(id, actor, moment);
  }
  // Undoes a grant that could not be written, unless the lease has been handed out again since.
  void take_back(const Grant& grant, const Moment& moment) { endings_.take_back(grant, moment); }

  // Ends up to `most` leases that are overdue. True if there may be more.
  bool expire(const Moment& moment, size_t most) { return endings_.expire(moment, most); }

  std::vector<LeaseChange> take_changes() { return std::exchange(changes_, {}); }

  // Since when each license has been over its limit. Stored, so that a restart gains no time.
  std::map<std::string, Time>& over_limit_since() { return limits_.over_limit_since(); }

  LeaseBook& book() { return book_; }
  [[nodiscard]] Seconds lifetime_for(const LicenseView& license) const;

 private:
  void follow_time_steps(const Moment& moment);
  void mend_grant_time(Lease& lease, const Moment& moment);
  LiveLease* find_held(const SeatRequest& request, const Moment& moment);
  Decision check_out(const SeatRequest& request, LiveLease* held, const Moment& moment);
  Refusal refuse_or_queue(const SeatRequest& request, const Lease& wanted, const Error& error,
                          const Moment& moment);
  Decision renew(LiveLease& lease, const Moment& moment);
  Grant hand_out(LiveLease& lease, Seconds lifetime);

  LeaseBook book_;
  std::vector<LeaseChange> changes_;
  Endings endings_{book_, changes_};
  LimitWatch limits_;
  Seconds lifetime_ = Minutes(10);
  LeaseId last_id_ = 0;
  // As last seen, less the uptime, so that a step shows.
  Time now_at_boot_;
  Time agreed_at_boot_;
};

}  // namespace leasehold::site
