#include "daemon/site/desk/views.hpp"

#include <algorithm>

#include "common/base/text.hpp"
#include "daemon/site/seats/borrows.hpp"

namespace leasehold::site {

Use use_of(std::shared_ptr<const Overview> overview, SeatTable& table, Meter& meter,
           const QuotaTally& quotas) {
  Use use{.overview = std::move(overview),
          .leases = table.book().leases().size(),
          .usage_days_waiting = meter.usage().days_waiting(),
          .counters = meter.counters(),
          .open_samples = meter.open_samples()};
  for (const auto& license : use.overview->licenses) {
    const std::string& product = license->terms().product;
    Pool& pool = table.book().pool(product);
    LicenseUse& entry = use.licenses[license->id()];
    entry.in_use = pool.stock(license->id()).in_use;
    if (const auto since = table.over_limit_since().find(license->id());
        since != table.over_limit_since().end()) {
      entry.over_limit_since = since->second;
    }
    PoolUse& pooled = use.pools[product];
    pooled.borrowed = pool.borrowed();
    pooled.queued = static_cast<int64_t>(pool.queue().size());
    for (const auto& [metric, quota] : license->terms().quotas) {
      if (const auto verdict = quotas.verdict(use.overview->licenses, product, metric)) {
        pooled.quotas[metric] = *verdict;
      }
    }
  }
  return use;
}

LeaseSearch::LeaseSearch(const LeaseFilter& filter)
    : filter_(filter),
      search_(to_lower(filter.search)),
      takes_all_(filter.product.empty() && search_.empty() && !filter.borrowed),
      position_(takes_all_ ? filter.after : 0) {}

bool LeaseSearch::matches(const Lease& lease) const {
  const Client& client = lease.client;
  const auto holds = [&](const std::string& text) {
    return to_lower(text).find(search_) != std::string::npos;
  };
  return (filter_.product.empty() || filter_.product == lease.product) &&
         filter_.borrowed.value_or(lease.borrowed_until.has_value()) ==
             lease.borrowed_until.has_value() &&
         (search_.empty() || holds(client.user) || holds(client.hostname) ||
          holds(client.device_id) || holds(client.address) || parse_lease_id(search_) == lease.id);
}

bool LeaseSearch::advance(const LeaseBook& book, const Moment& moment) {
  constexpr int leases_at_once = 500;
  const auto& all = book.leases();
  auto next = all.upper_bound(position_);
  for (int step = 0; step < leases_at_once && next != all.end(); ++step, ++next) {
    const LiveLease& lease = next->second;
    position_ = lease.id;
    if (!matches(lease)) {
      continue;
    }
    ++page_.total;
    if (lease.id > filter_.after && page_.rows.size() == filter_.limit) {
      page_.has_more = true;
    } else if (lease.id > filter_.after) {
      const Seconds left = lease.borrowed_until
                               ? borrow_left(lease, moment)
                               : std::chrono::floor<Seconds>(lease.deadline - moment.uptime);
      page_.rows.push_back({static_cast<const Lease&>(lease), std::max(left, Seconds(0))});
      if (lease.borrowed_until) {
        page_.rows.back().lease.borrowed_until = borrow_end(lease, moment);
      }
    }
  }
  page_.total = takes_all_ ? all.size() : page_.total;
  return next == all.end() || (takes_all_ && page_.has_more);
}

std::vector<QueuedRequest> queue_of(const LeaseBook& book, size_t limit) {
  std::vector<QueuedRequest> waiting;
  for (const auto& [product, pool] : book.pools()) {
    int64_t position = 0;
    for (const auto& [ticket, waiter] : pool.queue().waiters()) {
      if (waiting.size() == limit) {
        return waiting;
      }
      waiting.push_back({product, ++position, waiter});
    }
  }
  return waiting;
}

}  // namespace leasehold::site
