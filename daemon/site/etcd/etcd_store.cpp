#include "daemon/site/etcd/etcd_store.hpp"

#include <thread>

#include "common/base/text.hpp"
#include "daemon/site/etcd/layout.hpp"

namespace leasehold::site {
namespace {

// Short enough to try another endpoint within one term's grace.
constexpr Seconds store_timeout{2};

[[noreturn]] void throw_storage_failure(std::string_view cause) {
  throw Fault(fail("storage_failed", "etcd: {}", cause));
}

}  // namespace

template <typename Action>
auto EtcdStore::persist(Action action) {
  for (;;) {
    if (!term_->is_valid()) {
      throw_storage_failure("this node no longer leads the cluster");
    }
    auto outcome = action();
    if (outcome) {
      return outcome;
    }
    if (outcome.error().code != "unreachable") {
      throw_storage_failure(outcome.error().message);
    }
    std::this_thread::sleep_for(Milliseconds(50));
  }
}

EtcdStore::EtcdStore(const EtcdOptions& options, std::shared_ptr<Term> term)
    : etcd_(options, store_timeout), term_(std::move(term)) {
  const auto found =
      persist([&] { return etcd_.transact({.reads = {{{layout::last_write}}}}); })->reads.front();
  adopt_mark(found.empty() ? "" : found.front().value);
}

void EtcdStore::adopt_mark(const std::string& mark) {
  last_mark_ = mark;
  last_row_ = layout::last_row_in(mark);
}

// Nobody else writes during the term, so pages read at different moments still fit together.
StoredValues EtcdStore::load_values() {
  std::map<std::string, KeyValue> stored;
  persist([&] {
    return etcd_.for_each(
        KeyRange::below(layout::values), layout::keys_a_page,
        [&](const KeyValue& item) { stored[layout::name_in(layout::values, item.key)] = item; });
  }).or_throw();
  StoredValues values;
  for (const auto& entry : stored) {
    values[entry.first] = *persist([&] { return layout::contents_of(etcd_, entry.second); });
    if (layout::is_pointer(entry.second.value)) {
      chunked_names_.insert(entry.first);
    }
  }
  return values;
}

void EtcdStore::load_leases(const std::function<void(Lease)>& visit) {
  KeyRange remaining = KeyRange::below(layout::leases);
  persist([&] {
    return etcd_.for_each(remaining, layout::keys_a_page, [&](const KeyValue& item) {
      visit(layout::decode_lease(item));
      remaining.first = item.key + '\0';
    });
  }).or_throw();
}

void EtcdStore::write(std::span<const Record* const> records) {
  batch_ = {};
  for (const Record* record : records) {
    flush_if_full();
    std::visit([this](const auto& each) { add(each); }, *record);
  }
  flush();
}

void EtcdStore::erase_state() {
  commit({.erased_ranges = {KeyRange::below(layout::values), KeyRange::below(layout::chunks),
                            KeyRange::below(layout::leases)}});
}

void EtcdStore::set_key(const std::string& key, std::optional<std::string> value) {
  batch_.bytes += key.size() + (value ? value->size() : 0);
  batch_.keys[key] = std::move(value);
}

void EtcdStore::add_row(std::string row) {
  batch_.bytes += row.size();
  batch_.rows.push_back(std::move(row));
}

void EtcdStore::add(const LeaseChange& change) {
  set_key(layout::lease_key(change.lease.id),
          change.ends_lease() ? std::nullopt : std::optional(layout::encode_lease(change.lease)));
  add_row(layout::encode_row(change));
}

void EtcdStore::add(const AuditEntry& entry) { add_row(layout::encode_row(entry)); }
void EtcdStore::add(const Sample& sample) { add_row(layout::encode_row(sample)); }

void EtcdStore::add(const ValueChange& change) {
  const std::string key = layout::key_in(layout::values, change.name);
  const KeyRange own_chunks = KeyRange::below(layout::key_in(layout::chunks, change.name));
  // The chunks that an earlier change in this batch keeps are for this one to decide on.
  std::erase_if(batch_.erased_ranges,
                [&](const KeyRange& range) { return range.first.starts_with(own_chunks.first); });
  if (!change.contents || change.contents->size() <= layout::chunk_bytes) {
    set_key(key, change.contents);
    if (!layout::is_document(change.name)) {
      add_row(layout::encode_row(change));
    }
    if (chunked_names_.contains(change.name)) {
      batch_.erased_ranges.push_back(own_chunks);
    }
    return;
  }
  layout::Chunked chunked = layout::cut_into_chunks(change.name, *change.contents);
  chunked_names_.insert(change.name);
  for (auto& chunk : chunked.chunks) {
    commit({.keys = {{chunk.key, std::move(chunk.value)}}});
  }
  set_key(key, chunked.pointer);
  const KeyRange kept = KeyRange::below(chunked.folder);
  batch_.erased_ranges.push_back({own_chunks.first, kept.first});
  batch_.erased_ranges.push_back({kept.end, own_chunks.end});
}

// Leaves room for one more record, the history, the mark and its read.
void EtcdStore::flush_if_full() {
  if (batch_.keys.size() + batch_.erased_ranges.size() + 6 > EtcdClient::max_operations ||
      batch_.bytes + 3 * layout::chunk_bytes > EtcdClient::max_request_bytes) {
    flush();
  }
}

void EtcdStore::flush() { commit(std::exchange(batch_, {})); }

void EtcdStore::commit(const Batch& batch) {
  const std::string rows = "[" + join(batch.rows, ",") + "]";
  for (;;) {
    const int64_t last_row = last_row_ + std::ssize(batch.rows);
    const std::string mark = fmt::format("{}:{}:{}", term_->revision(), ++writes_, last_row);
    EtcdTransaction transaction{.created_at = {{layout::leader, term_->revision()}},
                                .puts = {{layout::last_write, mark}},
                                .erases = batch.erased_ranges,
                                .reads = {{{layout::last_write}}}};
    if (last_mark_.empty()) {
      transaction.created_at.emplace_back(layout::last_write, 0);
    } else {
      transaction.has_value.emplace_back(layout::last_write, last_mark_);
    }
    if (!batch.rows.empty()) {
      transaction.puts.push_back({layout::history_key(last_row), rows});
    }
    for (const auto& [key, value] : batch.keys) {
      value ? transaction.puts.push_back({key, *value}) : transaction.erases.push_back({key});
    }

    const auto found = persist([&] { return etcd_.transact(transaction); })->reads.front();
    const std::string stored_mark = found.empty() ? "" : found.front().value;
    // An earlier write of ours that was reported as failed can have been taken all the same, as
    // when it was the one that filled etcd. Anything else means that we no longer lead.
    if (stored_mark == last_mark_ ||
        !stored_mark.starts_with(fmt::format("{}:", term_->revision()))) {
      term_->end();
      throw_storage_failure("another node leads the cluster now");
    }
    adopt_mark(stored_mark);
    if (stored_mark == mark) {
      return;
    }
  }
}

}  // namespace leasehold::site
