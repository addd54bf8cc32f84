#include <algorithm>

#include "daemon/site/seats/seat_table.hpp"

namespace leasehold::site {

void SeatTable::set_licenses(const LicenseViews& licenses, const Moment& moment) {
  follow_time_steps(moment);
  for (const auto& license : licenses) {
    book_.pool(license->terms().product).stock(license->id());
  }
  const auto counting_of = [](const Stock& stock) {
    return stock.license ? stock.license->terms().counting : protocol::Counting::device;
  };
  bool counting_changed = false;
  for (auto& [product, pool] : book_.pools()) {
    for (Stock& stock : pool.stocks()) {
      const protocol::Counting before = counting_of(stock);
      const auto found = std::ranges::find(licenses, stock.license_id, &LicenseView::id);
      const bool present = found != licenses.end() && (*found)->terms().product == product;
      stock.license = present ? *found : nullptr;
      counting_changed = counting_changed || (stock.in_use > 0 && before != counting_of(stock));
    }
  }
  if (counting_changed) {
    book_.recount(book_.rules());
  }
  for (auto& [product, pool] : book_.pools()) {
    for (Stock& stock : pool.stocks()) {
      if (stock.in_use > 0 && stock.license &&
          (stock.license->standing.succeeded ||
           stock.license->standing.state == protocol::State::pending)) {
        pass_leases_on(pool, stock, moment);
      }
    }
    for (Stock& stock : pool.stocks()) {
      watch_limit(stock, moment);
    }
  }
}

// To a successor, this goes all at once, before a newcomer can take their places, so that no lease
// is dropped and no seat is doubled. A smaller successor is then over its limit, like any license
// whose limit fell. Nothing is written: after a restart the same happens again.
//
// A license that has not started has leases only if the clock was ahead. They go back the same way.
void SeatTable::pass_leases_on(Pool& pool, Stock& from, const Moment& moment) {
  const auto takers = pool.candidates(from.license->standing.succeeded ? from.license_id : "", {});
  if (!takers) {
    return;
  }
  std::vector<LeaseId> moving;
  for (const auto& [id, lease] : book_.leases()) {
    if (lease.license_id == from.license_id && lease.product == from.license->terms().product) {
      moving.push_back(id);
    }
  }
  for (const LeaseId id : moving) {
    LiveLease lease = book_.remove(id);
    const auto place = pool.place(lease, *takers, Pool::Claim::holder, moment.now);
    lease.license_id = (place ? *place : takers->front())->license_id;
    book_.add(std::move(lease));
  }
}

// A borrowed token lasts a length of real time. When the site's time steps while it runs, no time
// has passed, so the ends of borrows step with it.
void SeatTable::follow_time_steps(const Moment& moment) {
  constexpr Seconds least_step{5};
  const Seconds offset = moment.now.time_since_epoch() - std::chrono::floor<Seconds>(moment.uptime);
  const Seconds step = offset - time_offset_.value_or(offset);
  if (time_offset_ && abs(step) < least_step) {
    return;
  }
  time_offset_ = offset;
  for (const LeaseId id : book_.borrowed_leases()) {
    LiveLease lease = book_.remove(id);
    lease.borrowed_until = lease.borrowed_until.value() + step;
    changes_.push_back(LeaseChange::copy_of(static_cast<const Lease&>(lease)));
    book_.add(std::move(lease));
  }
}

void SeatTable::watch_limit(Stock& stock, const Moment& moment) {
  if (!stock.license) {
    return;
  }
  if (stock.room() >= 0) {
    over_limit_since_.erase(stock.license_id);
    stock.trimmed_to.reset();
    return;
  }
  Time& since = over_limit_since_.try_emplace(stock.license_id, moment.now).first->second;
  since = std::min(since, moment.now);
  const int64_t limit = stock.license->limit();
  if (moment.now - since < surplus_patience || stock.trimmed_to == limit) {
    return;
  }
  // The oldest keep their seats, and borrowed seats cannot be taken back. A surplus lease stays
  // counted until its token has run out.
  stock.trimmed_to = limit;
  std::unordered_map<Digest, int64_t, Digest::Hash> kept;
  int64_t total = 0;
  for (const bool borrowed : {true, false}) {
    for (auto& [id, lease] : book_.leases()) {
      if (lease.license_id != stock.license_id || lease.borrowed_until.has_value() != borrowed) {
        continue;
      }
      const int64_t extra = std::max<int64_t>(lease.count - kept[lease.seat], 0);
      lease.is_surplus = !borrowed && extra > 0 && total + extra > limit;
      if (!lease.is_surplus) {
        kept[lease.seat] += extra;
        total += extra;
      }
    }
  }
}

}  // namespace leasehold::site
