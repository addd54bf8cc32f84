#include "daemon/site/seats/restock.hpp"

#include <algorithm>

namespace leasehold::site {

namespace {

// To a successor, this goes all at once, before a newcomer can take their places, so that no lease
// is dropped and no seat is doubled. A smaller successor is then over its limit, like any license
// whose limit fell. Nothing is written: after a restart the same happens again.
//
// A license that has not started has leases only if the clock was ahead. They go back the same way.
void pass_leases_on(LeaseBook& book, Pool& pool, Stock& from, Time now) {
  const auto takers = pool.candidates(from.license->standing.succeeded ? from.license_id : "", {});
  if (!takers) {
    return;
  }
  std::vector<LeaseId> moving;
  for (const auto& [id, lease] : book.leases()) {
    if (lease.license_id == from.license_id && lease.product == from.license->terms().product) {
      moving.push_back(id);
    }
  }
  for (const LeaseId id : moving) {
    LiveLease lease = book.remove(id);
    const auto place = pool.place(lease, *takers, Pool::Claim::holder, now);
    lease.license_id = (place ? *place : takers->front())->license_id;
    book.add(std::move(lease));
  }
}

}  // namespace

void restock(LeaseBook& book, const LicenseViews& licenses, Time now) {
  for (const auto& license : licenses) {
    book.pool(license->terms().product).stock(license->id());
  }
  const auto counting_of = [](const Stock& stock) {
    return stock.license ? stock.license->terms().counting : protocol::Counting::device;
  };
  bool counting_changed = false;
  for (auto& [product, pool] : book.pools()) {
    for (Stock& stock : pool.stocks()) {
      const protocol::Counting before = counting_of(stock);
      const auto found = std::ranges::find(licenses, stock.license_id, &LicenseView::id);
      const bool present = found != licenses.end() && (*found)->terms().product == product;
      stock.license = present ? *found : nullptr;
      counting_changed = counting_changed || (stock.in_use > 0 && before != counting_of(stock));
    }
  }
  if (counting_changed) {
    book.recount(book.rules());
  }
  for (auto& [product, pool] : book.pools()) {
    for (Stock& stock : pool.stocks()) {
      if (stock.in_use > 0 && stock.license &&
          (stock.license->standing.succeeded ||
           stock.license->standing.state == protocol::State::pending)) {
        pass_leases_on(book, pool, stock, now);
      }
    }
  }
}

}  // namespace leasehold::site
