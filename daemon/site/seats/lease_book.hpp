#pragma once

#include <map>
#include <set>
#include <unordered_map>
#include <vector>

#include "daemon/site/seats/pool.hpp"

namespace leasehold::site {

// A lease, with what is known of it only in memory.
struct LiveLease : Lease {
  Uptime deadline{0};  // no token for it is valid after this, but for a borrow's
  Uptime check_at{0};  // its place in the index of deadlines
  Digest seat;
  uint64_t ticket = 0;  // the journal's, for its last change
  uint32_t handouts = 0;
  bool is_surplus = false;           // beyond a limit that fell; it may not renew
  bool is_from_earlier_run = false;  // so its borrow has seen downtime of unknown length
};

// Every lease, indexed by id, holder and deadline, and counted in its product's pool. It applies no
// policy. Each operation takes constant or logarithmic time, but for recount().
class LeaseBook {
 public:
  LeaseBook() : rules_(std::make_shared<const Rules>()) {}

  LiveLease& add(LiveLease lease);
  LiveLease remove(LeaseId id);

  LiveLease* find(LeaseId id);
  std::vector<LiveLease*> held_by(const Digest& holder);
  std::map<LeaseId, LiveLease>& leases() { return leases_; }
  [[nodiscard]] const std::map<LeaseId, LiveLease>& leases() const { return leases_; }

  [[nodiscard]] std::vector<LeaseId> borrowed_leases() const;

  // A lease that is not borrowed and is past its deadline, or else one whose borrow has ended.
  LiveLease* next_due(const Moment& moment);

  // True if the lease's device id is also in use under another host name.
  [[nodiscard]] bool has_clone(const Lease& lease) const;

  Pool& pool(const std::string& product);
  std::map<std::string, Pool>& pools() { return pools_; }
  [[nodiscard]] const std::map<std::string, Pool>& pools() const { return pools_; }

  // Counts every lease again, after the rules or a license's way of counting changed.
  void recount(std::shared_ptr<const Rules> rules);
  [[nodiscard]] const std::shared_ptr<const Rules>& rules() const { return rules_; }

 private:
  // A device's leases all have one host name if the hashes of their names sum to a multiple of it.
  struct HostNames {
    size_t leases = 0;
    size_t sum = 0;
  };

  void count(LiveLease& lease);
  void note_host_name(const Lease& lease, bool added);

  std::shared_ptr<const Rules> rules_;
  std::map<std::string, Pool> pools_;
  std::map<LeaseId, LiveLease> leases_;
  std::unordered_multimap<Digest, LiveLease*, Digest::Hash> by_holder_;
  // A heartbeat only moves a lease's deadline. Its entry here is moved when the old one comes up.
  std::set<std::pair<Uptime, LeaseId>> deadlines_;
  std::set<std::pair<Milliseconds, LeaseId>> borrow_ends_;  // in running time
  std::unordered_map<size_t, HostNames> host_names_;
};

}  // namespace leasehold::site
