#pragma once

#include <map>
#include <memory>
#include <set>

#include "daemon/site/etcd/etcd_client.hpp"
#include "daemon/site/etcd/term.hpp"
#include "daemon/site/store/record.hpp"

namespace leasehold::site {

// A site's state in etcd, for the length of one term.
//
// Every write is conditional on the term, and on the write before it, whose mark is in the key
// last_write. So a write whose outcome is unknown is simply sent again, until etcd either takes it
// or shows its mark; and one that was delayed on the way can never land after a later one.
//
// Up to batch_limit() records are one transaction. More are written in order, in several.
class EtcdStore final : public JournalStore {
 public:
  // Throws a Fault if the term ends before etcd answers.
  EtcdStore(const EtcdOptions& options, std::shared_ptr<Term> term);

  StoredValues load_values() override;
  void load_leases(const std::function<void(Lease)>& visit) override;
  [[nodiscard]] size_t batch_limit() const override { return 110; }
  void write(std::span<const Record* const> records) override;
  [[nodiscard]] bool is_authoritative() const override { return term_->is_valid(); }

  // Drops every value and lease, before a single machine's are taken over.
  void erase_state();

  [[nodiscard]] int64_t last_history_row() const { return last_row_; }

 private:
  // What the next transaction will do. etcd refuses one that names a key twice.
  struct Batch {
    std::map<std::string, std::optional<std::string>> keys;
    std::vector<KeyRange> erased_ranges;
    std::vector<std::string> rows;
    size_t bytes = 0;
  };

  void add(const LeaseChange& change);
  void add(const AuditEntry& entry);
  void add(const ValueChange& change);
  void add(const Sample& sample);
  void set_key(const std::string& key, std::optional<std::string> value);
  void add_row(std::string row);
  void flush_if_full();
  void flush();
  void commit(const Batch& batch);
  void adopt_mark(const std::string& mark);

  // Repeats an action for as long as its outcome is unknown and the term lasts.
  template <typename Action>
  auto persist(Action action);

  EtcdClient etcd_;
  std::shared_ptr<Term> term_;
  Batch batch_;
  std::set<std::string> chunked_names_;
  std::string last_mark_;  // TERM:WRITE:ROW; empty before the cluster's first write
  int64_t writes_ = 0;
  int64_t last_row_ = 0;
};

}  // namespace leasehold::site
