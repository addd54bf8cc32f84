#pragma once

#include <mutex>

#include "daemon/site/lending/meter.hpp"
#include "daemon/site/seats/quota_book.hpp"
#include "daemon/site/seats/seat_table.hpp"
#include "daemon/site/seats/trials.hpp"
#include "daemon/site/trust/licensing.hpp"

namespace leasehold::site {

// An outcome that may be told to the client only once `ticket` is durable.
template <typename T>
struct Pending {
  T outcome;
  Journal::Ticket ticket = 0;
  std::shared_ptr<const Overview> overview;
};

struct TrialGrant {
  Grant grant;
  TrialStep step;
};

struct QuotaVerdict {
  protocol::Verdict verdict;
  int64_t total;
  int64_t limit;
  int64_t hard_limit;
};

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

// The seat table and its kin behind one lock, with their changes going to the journal in order.
// Nothing here waits for the disk, and all that is slow lets go of the lock as it goes.
class Lending {
 public:
  Lending(JournalStore& store, const StoredValues& values, Licensing& licensing, Journal& journal,
          const Clock& clock);

  void configure(Seconds lease_lifetime, std::shared_ptr<const Rules> rules);

  // lending.cpp: seats.
  Pending<Decision> validate(SeatRequest request);
  Pending<Decision> heartbeat(SeatRequest request);
  Pending<Result<bool>> release(SeatRequest request);
  Pending<Status> release_by_admin(LeaseId id, const std::string& actor);
  // For a grant whose ticket failed.
  void take_back(const Grant& grant);

  // Expires leases and measures use. Call several times a second.
  void tick();
  // Stores the measurements so far.
  void save();

  // lending_extras.cpp: trials, quotas, and usage reports for the vendor.
  Pending<Result<TrialGrant>> trial(SeatRequest request);
  Pending<Result<QuotaVerdict>> report_usage(SeatRequest request, const std::string& metric,
                                             int64_t value);
  UnsentUsage collect_usage(bool minimal, bool preview);
  void acknowledge_usage(int64_t sequence);

  // lending_views.cpp: for the admin.
  Use use();
  LeasePage leases(const LeaseFilter& filter);
  std::vector<QueuedRequest> queue(size_t limit);

 private:
  // These need the lock.
  Moment catch_up();
  // Sets the request's product, and gives a license that it could be about.
  Result<std::shared_ptr<const LicenseView>> resolve(SeatRequest& request) const;
  Pending<Decision> conclude(Decision decision);
  Journal::Ticket flush(std::vector<Record> records = {});
  void note_denial(const SeatRequest& request, const LicenseView& license, const Error& error,
                   const Moment& moment);
  [[nodiscard]] std::optional<QuotaVerdict> quota_verdict(const std::string& product,
                                                          const std::string& metric) const;

  Licensing& licensing_;
  Journal& journal_;
  const Clock& clock_;

  std::mutex mutex_;
  std::shared_ptr<const Overview> overview_;
  SeatTable table_;
  Meter meter_;
  std::map<std::string, Pending<Trial>> trials_;  // by their stored names
  QuotaBook quotas_;
  std::map<std::string, Time> stored_over_limit_;
  Journal::Ticket last_release_ = 0;
  Journal::Ticket last_reading_ = 0;
  Uptime denials_audited_until_{0};
};

}  // namespace leasehold::site
