#include "daemon/site/seats/stock_choice.hpp"

#include <algorithm>

namespace leasehold::site {

namespace {

Error storage_failed() {
  return fail("storage_failed",
              "the license server cannot write to its disk, so it makes no new "
              "grants; seats that are held keep renewing");
}

}  // namespace

Result<Stock*> choose_stock(Pool& pool, const SeatRequest& request, const Lease& wanted,
                            const Lease* before, const Moment& moment) {
  // A borrowed token names its license, and cannot be called back.
  LEASEHOLD_TRY(candidates,
                pool.candidates(wanted.borrowed_until ? wanted.license_id : wanted.asked_license,
                                wanted.feature));
  LEASEHOLD_CHECK(pool.rules().access.check(wanted.client));
  if (request.borrow_for) {
    const Status first = pool.check_borrowing(wanted, *candidates.front(), *request.borrow_for);
    std::erase_if(candidates, [&](const Stock* stock) {
      return !pool.check_borrowing(wanted, *stock, *request.borrow_for);
    });
    if (candidates.empty()) {
      return first.error();
    }
  }
  if (!moment.can_write) {
    return storage_failed();
  }
  // What is held already needs no turn in the queue. Beyond a limit that fell, though, a holder may
  // only give seats back: a borrow or a linger must not keep them past the day that it has.
  if (before != nullptr && wanted.count <= before->count &&
      Pool::seat_of(wanted, pool.stock(before->license_id)) ==
          Pool::seat_of(*before, pool.stock(before->license_id))) {
    const auto own = std::ranges::find(candidates, before->license_id, &Stock::license_id);
    const bool gives_back = !request.borrow_for && !before->lingering;
    if (own != candidates.end() &&
        (gives_back || pool.place(wanted, {*own}, Pool::Claim::holder, moment.now))) {
      return *own;
    }
  }
  return pool.place(wanted, candidates, Pool::Claim::newcomer, moment.now);
}

// A holder stays where it is while that is as good as any other license. Moving swaps its token
// for another, which counts as its own release of the old seat.
Result<Stock*> stock_for_renewal(Pool& pool, LiveLease& lease, const Moment& moment) {
  Stock& own = pool.stock(lease.license_id);
  const auto rank = [&](const Stock& stock) {
    return std::tuple(stock.license->standing.mode(), stock.room() < 0,
                      stock.license->terms().has_ended(moment.now));
  };
  lease.is_surplus = lease.is_surplus && own.lends() && own.room() < 0;
  const bool may_stay = own.lends() && !lease.is_surplus && pool.suits(own, {}, lease.feature);
  if (may_stay && (rank(own) == std::tuple(protocol::Mode::full, false, false) ||
                   lease.borrowed_until || !moment.can_write)) {
    return &own;
  }
  LEASEHOLD_TRY(candidates,
                pool.candidates(lease.borrowed_until ? lease.license_id : lease.asked_license,
                                lease.feature));
  std::erase_if(candidates, [&](const Stock* stock) {
    return stock == &own || (may_stay && rank(*stock) >= rank(own));
  });
  auto better = pool.place(lease, candidates, Pool::Claim::holder, moment.now);
  if (better) {
    return moment.can_write ? better : storage_failed();
  }
  if (may_stay) {
    return &own;
  }
  if (own.license && !own.lends() && !own.license->standing.succeeded) {
    return own.license->refusal();
  }
  return fail("lease_lost", "the license no longer has a seat for this lease; validate again");
}

}  // namespace leasehold::site
