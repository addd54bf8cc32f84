#pragma once

#include "daemon/site/cluster/election.hpp"
#include "daemon/site/cluster/local_copy.hpp"
#include "daemon/site/hazards/hazard.hpp"

namespace leasehold::site {

// A node's chores beside leading, for one thread at a time. What goes wrong in them is a hazard.
class EtcdUpkeep {
 public:
  EtcdUpkeep(const ClusterOptions& options, LocalCopy& local, HazardBoard& hazards,
             const Clock& clock);

  void compare_nodes(const Roll& roll, const std::string& own_url);
  // Brings this node's database up to date with the cluster's history.
  void copy_history(const Roll& roll) { catch_up(etcd_, roll); }
  // The same, briefly, and also after cancel().
  void copy_last_history(const Roll& roll);
  // Every 30 s the leader frees what etcd need not keep. `term` is null on a standby.
  void tidy(const Roll& roll, const Term* term);

  // From any thread.
  void cancel() { etcd_.cancel(); }

 private:
  void catch_up(EtcdClient& etcd, const Roll& roll);
  void trim_history(const Roll& roll, const Term& term);
  void compact(const Roll& roll);

  const ClusterOptions& options_;
  LocalCopy& local_;
  HazardBoard& hazards_;
  const Clock& clock_;
  EtcdClient etcd_;
  std::optional<Uptime> tidied_at_;
  int64_t revision_when_tidied_ = 0;
};

}  // namespace leasehold::site
