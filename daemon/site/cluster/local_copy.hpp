#pragma once

#include <memory>
#include <mutex>

#include "common/protocol/hardware.hpp"
#include "daemon/site/etcd/etcd_store.hpp"
#include "daemon/site/store/sqlite_store.hpp"

namespace leasehold::site {

// What a bundle says of who may serve. It is not verified: a node does that when it comes to lead.
struct Enrolment {
  std::string site_id;  // empty if there is no bundle
  std::map<std::string, protocol::Hardware> nodes;
};

// A node's own database while it is in a cluster. It follows etcd's history, so that any node can
// show the audit trail and the charts once it leads, and it keeps a copy of the vendor's documents,
// so that losing etcd does not lose the pairing. Safe from any thread.
class LocalCopy {
 public:
  explicit LocalCopy(std::unique_ptr<SqliteStore> store);

  // Never waits for the disk or etcd.
  Enrolment enrolment();

  // Copies the documents and the clock floor of a cluster that is paired. The code is "other_site"
  // if that would overwrite this machine's own pairing with another's.
  Status copy_documents(EtcdClient& etcd, const std::string& cluster_id);

  // Copies some of the history that is new. The value is the number of the last row now held.
  Result<int64_t> copy_history(EtcdClient& etcd, const std::string& cluster_id);

  // Makes this machine's state the cluster's. The bundle goes last: until it is there, the cluster
  // counts as not paired, and all this can be done again.
  void seed(EtcdStore& cluster, const std::string& cluster_id);

 private:
  [[nodiscard]] static ValueChange progress(const std::string& cluster_id, int64_t row);

  std::mutex enrolment_mutex_;  // taken last
  Enrolment enrolment_;

  std::mutex mutex_;
  std::unique_ptr<SqliteStore> store_;
  std::string documents_from_;  // the cluster's id; empty if they are this machine's own
  std::string history_from_;
  int64_t last_row_ = 0;
};

}  // namespace leasehold::site
