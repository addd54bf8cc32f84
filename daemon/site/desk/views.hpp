#pragma once

#include "daemon/site/desk/quota_tally.hpp"
#include "daemon/site/seats/seat_table.hpp"
#include "daemon/site/trust/overview.hpp"
#include "daemon/site/usage/meter.hpp"

// What an admin is shown of the seat table.
namespace leasehold::site {

// One license's seats at this moment.
struct LicenseUse {
  int64_t in_use = 0;
  std::optional<Time> over_limit_since;
};

// One product's.
struct PoolUse {
  int64_t borrowed = 0;
  int64_t queued = 0;
  std::map<std::string, QuotaVerdict> quotas;
};

struct Use {
  std::shared_ptr<const Overview> overview;
  std::map<std::string, LicenseUse> licenses;  // an entry for each of the overview's
  std::map<std::string, PoolUse> pools;
  size_t leases = 0;
  size_t usage_days_waiting = 0;
  SeatCounters counters;
  std::vector<Sample> open_samples;
};

struct LeaseFilter {
  std::string product;
  std::string search;  // in the user, host, device, address or lease id, whatever its case
  std::optional<bool> borrowed;
  LeaseId after = 0;
  size_t limit = 100;
};

struct LeasePage {
  struct Row {
    Lease lease;
    Seconds expires_in;
  };
  std::vector<Row> rows;
  size_t total = 0;  // that match, on all pages
  bool has_more = false;
};

struct QueuedRequest {
  std::string product;
  int64_t position;
  Waiter waiter;
};

Use use_of(std::shared_ptr<const Overview> overview, SeatTable& table, Meter& meter,
           const QuotaTally& quotas);

// Fills a page a few hundred leases at a time, so that the table is free in between.
class LeaseSearch {
 public:
  explicit LeaseSearch(const LeaseFilter& filter);

  // True once the page is whole.
  bool advance(const LeaseBook& book, const Moment& moment);
  LeasePage& page() { return page_; }

 private:
  [[nodiscard]] bool matches(const Lease& lease) const;

  const LeaseFilter& filter_;
  const std::string search_;  // in lower case
  const bool takes_all_;
  LeaseId position_;
  LeasePage page_;
};

std::vector<QueuedRequest> queue_of(const LeaseBook& book, size_t limit);

}  // namespace leasehold::site
