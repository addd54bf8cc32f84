#pragma once

#include <deque>
#include <map>
#include <unordered_map>
#include <vector>

#include "daemon/site/seats/lease_book.hpp"

namespace leasehold::site {

// Decides who holds seats. It does no I/O and takes no lock: time comes in as a Moment, and what
// must be stored comes out of take_changes(), in order.
//
// Its promise: no grant takes a license past its limit, and a seat is not lent again while a token
// for it can be valid, unless its holder or an admin gave it up.
class SeatTable {
 public:
  // How long holders keep renewing after a limit falls below what is in use.
  static constexpr Hours surplus_patience{24};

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

  Decision validate(const SeatRequest& request, const Moment& moment);
  Decision heartbeat(const SeatRequest& request, const Moment& moment);
  // The value is false if nothing was held. Also leaves the queue.
  Result<bool> release(const SeatRequest& request, const Moment& moment);
  Status release_by_admin(LeaseId id, const std::string& actor, const Moment& moment);
  // Undoes a grant that could not be written, unless the lease has been handed out again since.
  void take_back(const Grant& grant, const Moment& moment);

  // Ends up to `most` leases that are overdue. True if there may be more.
  bool expire(const Moment& moment, size_t most);

  std::vector<LeaseChange> take_changes() { return std::exchange(changes_, {}); }

  // Since when each license has been over its limit. Stored, so that a restart gains no time.
  std::map<std::string, Time>& over_limit_since() { return over_limit_since_; }

  LeaseBook& book() { return book_; }
  [[nodiscard]] Seconds lifetime_for(const LicenseView& license) const;

 private:
  // seat_table.cpp: asking for seats.
  LiveLease* find_held(const SeatRequest& request, const Moment& moment);
  Decision check_out(const SeatRequest& request, LiveLease* held, const Moment& moment);
  Result<Stock*> choose_stock(const SeatRequest& request, const Lease& wanted, const Lease* before,
                              const Moment& moment);
  Refusal refuse_or_queue(const SeatRequest& request, const Lease& wanted, const Error& error,
                          const Moment& moment);
  Decision renew(LiveLease& lease, const Moment& moment);
  Result<Stock*> stock_for_renewal(LiveLease& lease, const Moment& moment);
  Grant hand_out(LiveLease& lease, Seconds lifetime);

  // seat_table_endings.cpp: how leases end.
  void end(LeaseId id, LeaseChange::Kind kind, const Moment& moment, std::string actor = {});
  void remember_loss(const Digest& holder, LeaseChange::Kind kind);
  [[nodiscard]] Refusal lost(const SeatRequest& request) const;

  // seat_table_licenses.cpp: following the licenses and the time.
  void pass_leases_on(Pool& pool, Stock& from, const Moment& moment);
  void follow_time_steps(const Moment& moment);
  void watch_limit(Stock& stock, const Moment& moment);

  // Holds the seats that a holder left behind, until it comes back or the LINGER time is over.
  static Digest lingering_holder(const std::string& product, const Client& client) {
    return Digest::of({"linger", product, client.device_id, client.user});
  }

  LeaseBook book_;
  Seconds lifetime_ = Minutes(10);
  LeaseId last_id_ = 0;
  std::optional<Seconds> time_offset_;  // of the site's time from the uptime
  std::vector<LeaseChange> changes_;
  std::map<std::string, Time> over_limit_since_;

  // Why the latest leases ended, to tell their holders. Bounded, and lost in a restart.
  std::unordered_map<Digest, LeaseChange::Kind, Digest::Hash> losses_;
  std::deque<Digest> losses_in_order_;
};

// For a license with more seats in use than were bought: overage, overage_urgent or over_limit.
std::optional<protocol::Warning> overage_warning(const LicenseView& license, int64_t in_use,
                                                 std::optional<Time> over_since);

}  // namespace leasehold::site
