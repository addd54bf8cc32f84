#include "daemon/site/cluster/local_copy.hpp"

#include <algorithm>

#include "common/base/text.hpp"
#include "common/crypto/jws.hpp"
#include "daemon/site/etcd/layout.hpp"

namespace leasehold::site {
namespace {

// This machine's own notes, which never go to etcd.
constexpr const char* documents_note = "cluster/documents";
constexpr const char* history_note = "cluster/history";

constexpr int64_t rows_seeded = 50'000;

bool is_note(const std::string& name) { return name == documents_note || name == history_note; }

ValueChange progress_note(const std::string& cluster_id, int64_t row) {
  return {history_note, Json::object({{"cluster_id", cluster_id}, {"row", row}}).dump()};
}

Json unverified_claims(const std::string& compact) {
  const auto document = crypto::Jws::parse(compact);
  return document ? document->claims() : Json::object();
}

// What can be told of a set of documents without verifying them.
struct Vintage {
  Enrolment enrolment;
  std::vector<std::string> ended_sites;
  int64_t keys = 0;
  int64_t serial = 0;
  int64_t revocations = 0;

  explicit Vintage(StoredValues& values) {
    const Json bundle = unverified_claims(values["bundle"]);
    Fields claims(bundle);
    enrolment.site_id = claims.text_or("site_id");
    Fields nodes = claims.object("nodes");
    for (const std::string& key_id : nodes.names()) {
      enrolment.nodes[key_id] = protocol::read_hardware(nodes.object(key_id));
    }
    const Json key_list = unverified_claims(values["keys"]);
    keys = Fields(key_list).integer_or("version", 0);
    serial = claims.integer_or("serial", 0);
    const Json list = unverified_claims(
        values["revocations"].empty() ? claims.text_or("revocations") : values["revocations"]);
    revocations = Fields(list).integer_or("version", 0);
    ended_sites = Fields(list).texts("superseded");
  }

  // A newer key list may have reset the other two.
  [[nodiscard]] bool is_ahead_of(const Vintage& other) const {
    return keys != other.keys ? keys > other.keys
                              : serial > other.serial || revocations > other.revocations;
  }

  // Whether the vendor has ended the other's site, as a migration does, and not this one.
  [[nodiscard]] bool succeeds(const Vintage& other) const {
    return std::ranges::count(ended_sites, other.enrolment.site_id) > 0 &&
           std::ranges::count(ended_sites, enrolment.site_id) == 0;
  }
};

}  // namespace

LocalCopy::LocalCopy(std::unique_ptr<SqliteStore> store) : store_(std::move(store)) {
  StoredValues values = store_->load_values();
  documents_from_ = values[documents_note];
  const Json history = stored_json(values, history_note);
  history_from_ = Fields(history).text_or("cluster_id");
  last_row_ = Fields(history).integer_or("row", 0);
  enrolment_ = Vintage(values).enrolment;
}

Enrolment LocalCopy::enrolment() {
  const std::lock_guard lock(enrolment_mutex_);
  return enrolment_;
}

OwnDocuments LocalCopy::newer_documents() {
  const std::lock_guard lock(mutex_);
  return newer_;
}

// The copy is a precaution, so a node with a full disk goes on without it.
Status LocalCopy::store(const std::vector<Record>& records) {
  try {
    store_->write_all(records);
    return {};
  } catch (const Fault& fault) {
    return fault.error();
  }
}

Status LocalCopy::copy_documents(EtcdClient& etcd, const std::string& cluster_id) {
  EtcdTransaction transaction;
  for (const char* name : layout::document_names) {
    transaction.reads.push_back({{layout::key_in(layout::values, name)}});
  }
  LEASEHOLD_TRY(outcome, etcd.transact(transaction));
  StoredValues theirs;
  for (const auto& found : outcome.reads) {
    for (const KeyValue& item : found) {
      LEASEHOLD_TRY(contents, layout::contents_of(etcd, item));
      theirs[layout::name_in(layout::values, item.key)] = std::move(contents);
    }
  }
  const std::lock_guard lock(mutex_);
  StoredValues ours = store_->load_named_values({"bundle", "keys", "revocations"});
  const Vintage shared(theirs);
  const Vintage own(ours);
  const std::string& site_id = shared.enrolment.site_id;
  if (site_id.empty()) {
    return fail("state_damaged", "the cluster's bundle in etcd cannot be read");
  }
  if (!own.enrolment.site_id.empty() && own.enrolment.site_id != site_id &&
      documents_from_ != cluster_id && !shared.succeeds(own)) {
    return fail(
        "other_site",
        "this machine is paired as {}, and the cluster as {}. To join, move its licenses there "
        "with 'leasehold migrate', and start it with an empty state folder",
        own.enrolment.site_id, site_id);
  }
  {
    const std::lock_guard changing(enrolment_mutex_);
    enrolment_ = shared.enrolment;
  }
  documents_from_ = cluster_id;
  const bool is_ahead = !shared.succeeds(own) && own.is_ahead_of(shared);  // serials are by site
  newer_ = is_ahead ? OwnDocuments{ours["bundle"], ours["revocations"]} : OwnDocuments();
  std::vector<Record> records{ValueChange{documents_note, cluster_id}};
  for (const char* name : layout::document_names) {
    if (!is_ahead) {
      records.emplace_back(
          ValueChange{name, theirs[name].empty() ? std::nullopt : std::optional(theirs[name])});
    }
  }
  return store(records);
}

// The pages are read at different moments. The history that is replayed afterwards puts that right.
Status LocalCopy::copy_everything(EtcdClient& etcd) {
  std::vector<Record> records;
  store_->load_leases([&](Lease lease) {
    records.emplace_back(LeaseChange{
        .kind = LeaseChange::Kind::withdrawn, .lease = std::move(lease), .is_audited = false});
  });
  for (const auto& [name, contents] : store_->load_values()) {
    if (!is_note(name) && !layout::is_document(name)) {
      records.emplace_back(ValueChange{name});
    }
  }
  LEASEHOLD_CHECK(etcd.for_each(
      KeyRange::below(layout::leases), layout::keys_a_page, [&](const KeyValue& item) {
        records.emplace_back(LeaseChange::copy_of(layout::decode_lease(item)));
      }));
  LEASEHOLD_CHECK(etcd.for_each(
      KeyRange::below(layout::values), layout::keys_a_page, [&](const KeyValue& item) {
        const std::string name = layout::name_in(layout::values, item.key);
        if (!layout::is_document(name) && !layout::is_pointer(item.value)) {
          records.emplace_back(ValueChange{name, item.value});
        }
      }));
  return store(records);
}

Result<bool> LocalCopy::copy_history(EtcdClient& etcd, const std::string& cluster_id) {
  constexpr int64_t keys_at_once = 200;
  std::unique_lock lock(mutex_);
  const bool is_new_cluster = history_from_ != cluster_id;
  const int64_t held = is_new_cluster ? 0 : last_row_;
  lock.unlock();
  const KeyRange newer{layout::history_key(held + 1), KeyRange::below(layout::history).end};
  LEASEHOLD_TRY(outcome, etcd.transact({.reads = {{newer, keys_at_once}, {{layout::last_write}}}}));
  const auto& found = outcome.reads.front();
  const int64_t last_written =
      outcome.reads.back().empty() ? 0 : layout::last_row_in(outcome.reads.back().front().value);
  if (found.empty() && last_written >= held) {
    return false;
  }
  std::vector<Record> records;
  for (const KeyValue& item : found) {
    for (Record& record : layout::decode_rows(item.value)) {
      records.push_back(std::move(record));
    }
  }
  const int64_t last_row =
      found.empty()
          ? last_written
          : parse_integer(layout::name_in(layout::history, found.back().key)).value_or(held);
  lock.lock();
  // Rows were trimmed while this node was away, or etcd was put back to an earlier time.
  if (is_new_cluster || last_row != held + std::ssize(records)) {
    LEASEHOLD_CHECK(copy_everything(etcd));
  }
  records.emplace_back(progress_note(cluster_id, last_row));
  LEASEHOLD_CHECK(store(records));
  history_from_ = cluster_id;
  last_row_ = last_row;
  return last_row < last_written;
}

void LocalCopy::seed(EtcdStore& cluster, const std::string& cluster_id) {
  const std::lock_guard lock(mutex_);
  cluster.erase_state();
  std::vector<Record> records;
  if (history_from_ != cluster_id) {
    records = store_->recent_history(rows_seeded);
  }
  store_->load_leases(
      [&](Lease lease) { records.emplace_back(LeaseChange::copy_of(std::move(lease))); });
  const StoredValues values = store_->load_values();
  for (const auto& [name, contents] : values) {
    if (name != "bundle" && !is_note(name)) {
      records.emplace_back(ValueChange{name, contents});
    }
  }
  cluster.write_all(records);
  store_->write_all({progress_note(cluster_id, cluster.last_history_row())});
  history_from_ = cluster_id;
  last_row_ = cluster.last_history_row();
  cluster.write_all({ValueChange{"bundle", values.at("bundle")}});
}

}  // namespace leasehold::site
