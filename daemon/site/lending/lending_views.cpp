#include <algorithm>
#include <thread>

#include "common/base/text.hpp"
#include "daemon/site/lending/lending.hpp"

namespace leasehold::site {
namespace {

// `search` is in lower case.
bool lease_matches(const Lease& lease, const LeaseFilter& filter, const std::string& search) {
  const Client& client = lease.client;
  const auto holds = [&](const std::string& text) {
    return to_lower(text).find(search) != std::string::npos;
  };
  return (filter.product.empty() || filter.product == lease.product) &&
         filter.borrowed.value_or(lease.borrowed_until.has_value()) ==
             lease.borrowed_until.has_value() &&
         (search.empty() || holds(client.user) || holds(client.hostname) ||
          holds(client.device_id) || holds(client.address) || parse_lease_id(search) == lease.id);
}

}  // namespace

Use Lending::use() {
  const std::lock_guard lock(mutex_);
  const Moment moment = catch_up();
  table_.expire(moment, 100);
  flush();
  Use use{.overview = overview_,
          .leases = table_.book().leases().size(),
          .usage_days_waiting = meter_.usage().days_waiting(),
          .counters = meter_.counters(),
          .open_samples = meter_.open_samples()};
  for (const auto& license : overview_->licenses) {
    const std::string& product = license->terms().product;
    Pool& pool = table_.book().pool(product);
    LicenseUse& entry = use.licenses[license->id()];
    entry.in_use = pool.stock(license->id()).in_use;
    if (const auto since = table_.over_limit_since().find(license->id());
        since != table_.over_limit_since().end()) {
      entry.over_limit_since = since->second;
    }
    PoolUse& pooled = use.pools[product];
    pooled.borrowed = pool.borrowed();
    pooled.queued = static_cast<int64_t>(pool.queue().size());
    for (const auto& [metric, quota] : license->terms().quotas) {
      if (const auto verdict = quota_verdict(product, metric)) {
        pooled.quotas[metric] = *verdict;
      }
    }
  }
  return use;
}

LeasePage Lending::leases(const LeaseFilter& filter) {
  constexpr int leases_at_once = 500;
  const std::string search = to_lower(filter.search);
  const bool takes_all = filter.product.empty() && search.empty() && !filter.borrowed;
  LeasePage page;
  for (LeaseId position = takes_all ? filter.after : 0;;
       std::this_thread::sleep_for(std::chrono::microseconds(50))) {
    const std::lock_guard lock(mutex_);
    const Moment moment = catch_up();
    const auto& all = table_.book().leases();
    auto next = all.upper_bound(position);
    for (int step = 0; step < leases_at_once && next != all.end(); ++step, ++next) {
      const LiveLease& lease = next->second;
      position = lease.id;
      if (!lease_matches(lease, filter, search)) {
        continue;
      }
      ++page.total;
      if (lease.id > filter.after && page.rows.size() == filter.limit) {
        page.has_more = true;
      } else if (lease.id > filter.after) {
        const Seconds left = lease.borrowed_until
                                 ? *lease.borrowed_until - moment.floor
                                 : std::chrono::floor<Seconds>(lease.deadline - moment.uptime);
        page.rows.push_back({static_cast<const Lease&>(lease), std::max(left, Seconds(0))});
      }
    }
    if (next == all.end() || (takes_all && page.has_more)) {
      page.total = takes_all ? all.size() : page.total;
      return page;
    }
  }
}

std::vector<QueuedRequest> Lending::queue(size_t limit) {
  const std::lock_guard lock(mutex_);
  std::vector<QueuedRequest> waiting;
  for (const auto& [product, pool] : table_.book().pools()) {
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
