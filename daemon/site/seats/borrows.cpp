#include "daemon/site/seats/borrows.hpp"

#include <algorithm>

namespace leasehold::site {

void extend_borrow(LiveLease& lease, Seconds length, const Moment& moment) {
  // The site's time may miss some downtime. An app's own clock then ends the token within a day of
  // the date in it.
  const Seconds doubt = moment.is_time_exact ? Seconds(0) : Days(1);
  const Seconds left =
      std::max(length, lease.borrowed_until ? borrow_left(lease, moment) : Seconds(0));
  lease.borrow_running_end = std::max<Milliseconds>(
      lease.borrow_running_end.value_or(Milliseconds(0)), moment.running() + length);
  lease.borrow_over_by =
      std::max(lease.borrow_over_by.value_or(Time()), moment.now + length + doubt);
  lease.borrowed_until = moment.now + left;
  lease.borrow_length = left;
}

void count_downtime(LiveLease& lease, const Moment& moment) {
  if (!lease.borrow_running_end) {
    lease.borrow_running_end = moment.running() + (lease.borrowed_until.value() - moment.floor);
    lease.borrow_over_by = lease.borrowed_until;
  }
  const Seconds at_most =
      std::min(lease.borrow_length, lease.borrow_over_by.value() - moment.agreed + Seconds(1));
  lease.borrow_running_end =
      std::min<Milliseconds>(*lease.borrow_running_end, moment.running() + at_most);
}

Seconds borrow_left(const Lease& lease, const Moment& moment) {
  return std::max(std::chrono::ceil<Seconds>(lease.borrow_running_end.value() - moment.running()),
                  Seconds(0));
}

Time borrow_end(const LiveLease& lease, const Moment& moment) {
  const Time stamped = lease.borrowed_until.value();
  const Time counted = moment.now + borrow_left(lease, moment);
  const bool was_wrong = stamped > counted + Seconds(5) ||
                         (!lease.is_from_earlier_run && stamped < counted - Seconds(5));
  return was_wrong ? counted : stamped;
}

Digest carried_holder(LeaseId id) { return Digest::of({"carried", std::to_string(id)}); }

std::vector<protocol::Borrow> borrows_in(const LeaseBook& book, const Moment& moment) {
  std::vector<protocol::Borrow> borrows;
  std::unordered_map<Digest, size_t, Digest::Hash> place_of_seat;
  for (const LeaseId id : book.borrowed_leases()) {
    const LiveLease& lease = book.leases().at(id);
    const auto [place, is_new] = place_of_seat.try_emplace(lease.seat, borrows.size());
    if (is_new) {
      borrows.push_back({lease.license_id, id});
    }
    protocol::Borrow& borrow = borrows[place->second];
    borrow.count = std::max(borrow.count, lease.count);
    borrow.left = std::max(borrow.left, borrow_left(lease, moment));
  }
  return borrows;
}

}  // namespace leasehold::site
