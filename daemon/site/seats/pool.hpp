#pragma once

#include <list>
#include <map>
#include <unordered_map>

#include "daemon/site/rules/rule_ledger.hpp"
#include "daemon/site/seats/wait_queue.hpp"

namespace leasehold::site {

// One license's seats.
struct Stock {
  std::string license_id;
  std::shared_ptr<const LicenseView> license;  // null once the site no longer has it
  int64_t in_use = 0;
  // The limit for which the newest leases were last marked as surplus.
  std::optional<int64_t> trimmed_to;

  [[nodiscard]] bool lends() const { return license && license->standing.lends(); }
  [[nodiscard]] int64_t room() const { return license->limit() - in_use; }
};

// The seats of all of a site's licenses for one product. It counts, and says where a lease would
// fit; the leases themselves are in the LeaseBook.
class Pool {
 public:
  // Leases that share a seat cost no seats, so their number needs a bound of its own.
  static constexpr int64_t max_leases_a_seat = 2000;

  // `rules` must outlive this, or the next forget_counts().
  explicit Pool(const ProductRules& rules) : rules_(&rules), ledger_(rules) {}

  Stock& stock(const std::string& license_id);
  std::list<Stock>& stocks() { return stocks_; }
  [[nodiscard]] const std::list<Stock>& stocks() const { return stocks_; }
  WaitQueue& queue() { return queue_; }
  [[nodiscard]] const WaitQueue& queue() const { return queue_; }
  [[nodiscard]] const ProductRules& rules() const { return *rules_; }
  [[nodiscard]] int64_t borrowed() const { return borrowed_; }

  // What the leases that share a seat have in common, by the license's way of counting.
  [[nodiscard]] static Digest seat_of(const Lease& lease, const Stock& stock);
  void add(const Lease& lease, const Digest& seat);
  void remove(const Lease& lease, const Digest& seat);
  // Before counting every lease again.
  void forget_counts(const ProductRules& rules);

  // Whether a license is the one named, or has succeeded it, and has the feature. An empty name or
  // feature suits any.
  [[nodiscard]] bool suits(const Stock& stock, const std::string& license_id,
                           const std::string& feature) const;

  // The licenses that lend now and that suit a request, or the reason that there is none.
  [[nodiscard]] Result<std::vector<Stock*>> candidates(const std::string& license_id,
                                                       const std::string& feature);

  // The best of the candidates that has room for the lease. The code is "no_seats", or "denied".
  // A newcomer yields to the rules and to those ahead in the queue; a holder that moves does not.
  enum class Claim { newcomer, holder };
  [[nodiscard]] Result<Stock*> place(const Lease& lease, const std::vector<Stock*>& candidates,
                                     Claim claim, Time now) const;

  // Whether waiting could ever help.
  [[nodiscard]] bool could_ever_fit(const Lease& lease,
                                    const std::vector<Stock*>& candidates) const;

  // The code is "denied" if this lease may not be borrowed from that license for that long.
  [[nodiscard]] Status check_borrowing(const Lease& lease, const Stock& stock,
                                       Seconds length) const;

 private:
  // Leases that share a seat take as many seats as the largest of them asks for.
  struct Seat {
    std::vector<std::pair<int64_t, int64_t>> leases_by_count;  // sorted
    std::vector<RuleLedger::Account> accounts;
    int64_t leases = 0;

    [[nodiscard]] int64_t size() const {
      return leases_by_count.empty() ? 0 : leases_by_count.back().first;
    }
  };

  void adjust(const Lease& lease, const Digest& seat, int64_t leases);
  [[nodiscard]] Status admit(const Lease& lease, const Stock& stock, int64_t extra) const;

  const ProductRules* rules_;
  RuleLedger ledger_;
  std::list<Stock> stocks_;
  std::unordered_map<Digest, Seat, Digest::Hash> seats_;
  int64_t borrowed_ = 0;
  WaitQueue queue_;
};

}  // namespace leasehold::site
