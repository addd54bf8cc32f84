#include "daemon/site/cluster/local_copy.hpp"

#include <array>

#include "common/base/text.hpp"
#include "common/crypto/jws.hpp"
#include "daemon/site/etcd/layout.hpp"

namespace leasehold::site {
namespace {

constexpr std::array document_names{"bundle", "revocations", "keys", "root", "floor", "link"};

// This machine's own notes, which never go to etcd.
constexpr const char* documents_note = "cluster/documents";
constexpr const char* history_note = "cluster/history";

constexpr int64_t rows_seeded = 50'000;

Enrolment enrolment_in(const std::string& bundle) {
  const auto document = crypto::Jws::parse(bundle);
  if (!document) {
    return {};
  }
  Fields claims(document->claims());
  Enrolment enrolment{claims.text_or("site_id")};
  Fields nodes = claims.object("nodes");
  for (const std::string& key_id : nodes.names()) {
    enrolment.nodes[key_id] = protocol::read_hardware(nodes.object(key_id));
  }
  return enrolment;
}

}  // namespace

LocalCopy::LocalCopy(std::unique_ptr<SqliteStore> store) : store_(std::move(store)) {
  StoredValues values = store_->load_values();
  enrolment_ = enrolment_in(values["bundle"]);
  documents_from_ = values[documents_note];
  const Json history = stored_json(values, history_note);
  history_from_ = Fields(history).text_or("cluster_id");
  last_row_ = Fields(history).integer_or("row", 0);
}

Enrolment LocalCopy::enrolment() {
  const std::lock_guard lock(enrolment_mutex_);
  return enrolment_;
}

ValueChange LocalCopy::progress(const std::string& cluster_id, int64_t row) {
  return {history_note, Json::object({{"cluster_id", cluster_id}, {"row", row}}).dump()};
}

Status LocalCopy::copy_documents(EtcdClient& etcd, const std::string& cluster_id) {
  EtcdTransaction transaction;
  for (const char* name : document_names) {
    transaction.reads.push_back({{layout::key_in(layout::values, name)}});
  }
  LEASEHOLD_TRY(outcome, etcd.transact(transaction));
  std::vector<Record> records{ValueChange{documents_note, cluster_id}};
  Enrolment found;
  for (size_t index = 0; index < document_names.size(); ++index) {
    ValueChange change{document_names.at(index)};
    if (!outcome.reads[index].empty()) {
      LEASEHOLD_TRY(contents, layout::contents_of(etcd, outcome.reads[index].front()));
      found = index == 0 ? enrolment_in(contents) : found;
      change.contents = std::move(contents);
    }
    records.emplace_back(std::move(change));
  }
  const std::lock_guard lock(mutex_);
  if (found.site_id.empty()) {
    return fail("state_damaged", "the cluster's bundle in etcd cannot be read");
  }
  if (!enrolment_.site_id.empty() && enrolment_.site_id != found.site_id &&
      documents_from_ != cluster_id) {
    return fail("other_site",
                "this machine is paired as {}, and the cluster as {}. To join, move its "
                "licenses there with 'leasehold migrate', and start it with an empty state folder",
                enrolment_.site_id, found.site_id);
  }
  {
    const std::lock_guard changing(enrolment_mutex_);
    enrolment_ = std::move(found);
  }
  documents_from_ = cluster_id;
  try {
    store_->write_all(records);
  } catch (const Fault& fault) {
    // The copy is a precaution. A node with a full disk can lead without it.
    return fail("storage_failed", "{}", fault.what());
  }
  return {};
}

Result<int64_t> LocalCopy::copy_history(EtcdClient& etcd, const std::string& cluster_id) {
  constexpr int64_t keys_at_once = 200;
  std::unique_lock lock(mutex_);
  const int64_t held = history_from_ == cluster_id ? last_row_ : 0;
  lock.unlock();
  const KeyRange newer{layout::history_key(held + 1), KeyRange::below(layout::history).end};
  LEASEHOLD_TRY(outcome, etcd.transact({.reads = {{newer, keys_at_once}}}));
  const auto& found = outcome.reads.front();
  if (found.empty()) {
    return held;
  }
  std::vector<Record> records;
  for (const KeyValue& item : found) {
    for (Record& record : layout::decode_rows(item.value)) {
      records.push_back(std::move(record));
    }
  }
  const int64_t last_row =
      parse_integer(layout::name_in(layout::history, found.back().key)).value_or(held);
  records.emplace_back(progress(cluster_id, last_row));
  lock.lock();
  store_->write_all(records);
  history_from_ = cluster_id;
  return last_row_ = last_row;
}

void LocalCopy::seed(EtcdStore& cluster, const std::string& cluster_id) {
  const std::lock_guard lock(mutex_);
  std::vector<Lease> leases;
  store_->load_leases([&](Lease lease) { leases.push_back(std::move(lease)); });
  cluster.replace_with(leases);
  if (history_from_ != cluster_id) {
    cluster.write_all(store_->recent_history(rows_seeded));
    store_->write_all({progress(cluster_id, cluster.last_history_row())});
    history_from_ = cluster_id;
    last_row_ = cluster.last_history_row();
  }
  StoredValues values = store_->load_values();
  std::vector<Record> records;
  for (const auto& [name, contents] : values) {
    if (name != "bundle" && name != documents_note && name != history_note) {
      records.emplace_back(ValueChange{name, contents});
    }
  }
  cluster.write_all(records);
  cluster.write_all({ValueChange{"bundle", values.at("bundle")}});
}

}  // namespace leasehold::site
