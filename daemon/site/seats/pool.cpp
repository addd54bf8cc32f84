#include "daemon/site/seats/pool.hpp"

#include <algorithm>
#include <tuple>

#include "common/base/text.hpp"
#include "common/base/time_text.hpp"

namespace leasehold::site {
namespace {

template <typename Amount>
int64_t sum_over_lending(const std::list<Stock>& stocks, Amount amount) {
  int64_t total = 0;
  for (const Stock& stock : stocks) {
    total += stock.lends() ? amount(stock) : 0;
  }
  return total;
}

Error no_seats(const Lease& lease, const std::vector<Stock*>& candidates) {
  int64_t in_use = 0;
  int64_t limit = 0;
  for (const Stock* stock : candidates) {
    in_use += stock->in_use;
    limit += stock->license->limit();
  }
  if (lease.count == 1) {
    return fail("no_seats", "no seat of {} is free: {} of {} are in use", lease.product, in_use,
                limit);
  }
  return fail("no_seats", "no one license of {} has {} seats free: {} of {} are in use",
              lease.product, lease.count, in_use, limit);
}

}  // namespace

Stock& Pool::stock(const std::string& license_id) {
  const auto found = std::ranges::find(stocks_, license_id, &Stock::license_id);
  return found != stocks_.end() ? *found : stocks_.emplace_back(Stock{license_id});
}

Digest Pool::seat_of(const Lease& lease, const Stock& stock) {
  using protocol::Counting;
  const Client& client = lease.client;
  const Counting counting = stock.license ? stock.license->terms().counting : Counting::device;
  if (counting == Counting::session) {
    return Digest::of({"session", stock.license_id, std::to_string(lease.id)});
  }
  // Clients that name no user must not all share one seat.
  if (counting == Counting::user && !client.user.empty()) {
    return Digest::of({"user", stock.license_id, client.user});
  }
  return Digest::of({"device", stock.license_id, client.device_id, client.hostname});
}

void Pool::add(const Lease& lease, const Digest& seat) { adjust(lease, seat, 1); }
void Pool::remove(const Lease& lease, const Digest& seat) { adjust(lease, seat, -1); }

void Pool::adjust(const Lease& lease, const Digest& seat, int64_t leases) {
  const auto [place, is_new] = seats_.try_emplace(seat);
  Seat& shared = place->second;
  if (is_new) {
    shared.accounts = ledger_.accounts_for(lease.client);
  }
  shared.leases += leases;
  const int64_t size_before = shared.size();
  auto& counts = shared.leases_by_count;
  auto found = std::ranges::lower_bound(counts, std::pair<int64_t, int64_t>(lease.count, 0));
  if (found == counts.end() || found->first != lease.count) {
    found = counts.emplace(found, lease.count, 0);
  }
  found->second += leases;
  if (found->second == 0) {
    counts.erase(found);
  }
  stock(lease.license_id).in_use += shared.size() - size_before;
  ledger_.charge(shared.accounts, shared.size() - size_before);
  borrowed_ += lease.borrowed_until ? leases * lease.count : 0;
  if (counts.empty()) {
    seats_.erase(place);
  }
}

void Pool::forget_counts(const ProductRules& rules) {
  rules_ = &rules;
  ledger_ = RuleLedger(rules);
  seats_.clear();
  borrowed_ = 0;
  for (Stock& stock : stocks_) {
    stock.in_use = 0;
    stock.trimmed_to.reset();
  }
}

bool Pool::suits(const Stock& stock, const std::string& license_id,
                 const std::string& feature) const {
  if (!stock.license || (!feature.empty() && !stock.license->terms().has_feature(feature))) {
    return false;
  }
  if (license_id.empty() || license_id == stock.license_id) {
    return true;
  }
  const auto named = std::ranges::find(stocks_, license_id, &Stock::license_id);
  return named != stocks_.end() && named->license && named->license->standing.succeeded &&
         protocol::follows(stock.license->terms(), named->license->terms());
}

Result<std::vector<Stock*>> Pool::candidates(const std::string& license_id,
                                             const std::string& feature) {
  std::vector<Stock*> lending;
  const LicenseView* nearest = nullptr;  // of those that do not lend
  const auto distance = [](const LicenseView& license) {
    return std::pair(license.standing.succeeded, license.standing.state);
  };
  for (Stock& stock : stocks_) {
    if (!suits(stock, license_id, feature)) {
      continue;
    }
    if (stock.lends()) {
      lending.push_back(&stock);
    } else if (nearest == nullptr || distance(*stock.license) < distance(*nearest)) {
      nearest = stock.license.get();
    }
  }
  if (!lending.empty()) {
    return lending;
  }
  if (nearest != nullptr && (feature.empty() || !nearest->standing.succeeded)) {
    return nearest->refusal();
  }
  if (feature.empty()) {
    return fail("not_found", "this site no longer has that license");
  }
  LEASEHOLD_CHECK(candidates(license_id, {}));
  return fail("feature_not_licensed", "the feature '{}' is not in the license", feature);
}

Status Pool::admit(const Lease& lease, const Stock& stock, int64_t extra) const {
  const RuleLedger::Reserved reserved = ledger_.reserved(lease.client);
  if (extra <= reserved.for_client) {
    return {};
  }
  const int64_t free_in_pool = sum_over_lending(
      stocks_, [](const Stock& each) { return std::max<int64_t>(each.room(), 0); });
  const int64_t unreserved = free_in_pool - reserved.for_others;
  if (extra > unreserved) {
    return fail("no_seats", "the free seats of {} are reserved by {}", lease.product,
                reserved.rule->name());
  }
  if (queue_.size() == 0) {
    return {};
  }
  // Seats are kept for everyone ahead, so that a large request at the head is not starved.
  const int64_t spare = std::min(stock.room(), unreserved) - extra;
  const int64_t ahead = queue_.wanted_ahead(lease.holder, spare, [&](const Waiter& waiter) {
    return suits(stock, waiter.license_id, waiter.feature) &&
           waiter.count <= stock.license->limit();
  });
  if (ahead > spare) {
    return fail("no_seats", "the free seats of {} are held for those waiting in the queue",
                lease.product);
  }
  return {};
}

Result<Stock*> Pool::place(const Lease& lease, const std::vector<Stock*>& candidates, Claim claim,
                           Time now) const {
  Stock* best = nullptr;
  std::tuple<protocol::Mode, int64_t, bool, bool> best_rank;
  std::optional<Error> obstacle;
  for (Stock* stock : candidates) {
    const auto shared = seats_.find(seat_of(lease, *stock));
    const int64_t extra =
        std::max<int64_t>(lease.count - (shared == seats_.end() ? 0 : shared->second.size()), 0);
    if (claim == Claim::newcomer && shared != seats_.end() &&
        shared->second.leases >= max_leases_a_seat) {
      return fail("denied", "{} sessions share this seat already, which is the most",
                  max_leases_a_seat);
    }
    const bool is_checked = extra > 0 && claim == Claim::newcomer;
    Status status = is_checked ? ledger_.check_maximums(lease.client, extra) : Status();
    // While a license is over its limit, not even a seat that is shared can be joined.
    if (status && extra > stock->room()) {
      continue;
    }
    if (status && is_checked) {
      status = admit(lease, *stock, extra);
    }
    if (!status) {
      obstacle = status.error();
      continue;
    }
    // Full seats first; then a seat that is shared; then no overage; then a license still running.
    const LicenseView& license = *stock->license;
    const std::tuple rank(license.standing.mode(), extra,
                          stock->in_use + extra > license.terms().seats,
                          license.terms().has_ended(now));
    if (best == nullptr || rank < best_rank) {
      best = stock;
      best_rank = rank;
    }
  }
  if (best == nullptr) {
    return obstacle ? *obstacle : no_seats(lease, candidates);
  }
  return best;
}

bool Pool::could_ever_fit(const Lease& lease, const std::vector<Stock*>& candidates) const {
  const RuleLedger::Reserved reserved = ledger_.reserved(lease.client);
  const int64_t total =
      sum_over_lending(stocks_, [](const Stock& each) { return each.license->limit(); });
  return lease.count <= std::max(total - reserved.ever_for_others, reserved.for_client) &&
         std::ranges::any_of(candidates, [&](const Stock* stock) {
           return lease.count <= stock->license->limit();
         });
}

Status Pool::check_borrowing(const Lease& lease, const Stock& stock, Seconds length) const {
  const LicenseView& license = *stock.license;
  if (license.terms().borrow == Days(0)) {
    return fail("denied", "the {} license does not allow borrowing", lease.product);
  }
  if (length > license.terms().borrow) {
    return fail("denied", "the {} license allows borrowing for at most {}", lease.product,
                count_of(license.terms().borrow.count(), "day"));
  }
  if (license.standing.mode() != protocol::Mode::full) {
    return fail("denied", "a seat cannot be borrowed while the {} license is read-only",
                lease.product);
  }
  LEASEHOLD_CHECK(rules_->borrowing.check(lease.client));
  if (const auto& rule = rules_->max_borrow_hours; rule && length > Hours(rule->amount)) {
    return fail("denied", "denied by {}", rule->name());
  }
  const int64_t seats =
      sum_over_lending(stocks_, [](const Stock& each) { return each.license->terms().seats; });
  if (const auto& rule = rules_->borrow_low_water;
      rule && borrowed_ + lease.count > seats - rule->amount) {
    return fail("denied", "denied by {}: {} borrowed already", rule->name(), borrowed_);
  }
  return {};
}

}  // namespace leasehold::site
