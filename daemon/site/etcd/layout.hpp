#pragma once

#include <array>
#include <string>
#include <vector>

#include "daemon/site/etcd/etcd_client.hpp"
#include "daemon/site/store/record.hpp"

// How a site is laid out in etcd, below the configured prefix. docs/admins/cluster.md lists the
// keys.
namespace leasehold::site::layout {

inline constexpr const char* cluster_id = "id";
inline constexpr const char* format = "format";
inline constexpr const char* leader = "leader";
inline constexpr const char* last_write = "last_write";
inline constexpr const char* members = "members";
inline constexpr const char* alive = "alive";
inline constexpr const char* values = "values";
inline constexpr const char* chunks = "chunks";
inline constexpr const char* leases = "leases";
inline constexpr const char* history = "history";

inline constexpr int64_t format_version = 1;
inline constexpr int64_t keys_a_page = 1000;

// The values that say what the site is entitled to. A node copies these together, and the rest as
// they come in the history.
inline constexpr std::array document_names{"bundle", "revocations", "keys",   "root",
                                           "floor",  "link",        "earlier"};
bool is_document(std::string_view name);

// The number of the last history row, from the mark in last_write.
int64_t last_row_in(std::string_view mark);

inline std::string key_in(std::string_view folder, std::string_view name) {
  return fmt::format("{}/{}", folder, name);
}
inline std::string name_in(std::string_view folder, const std::string& key) {
  return key.substr(folder.size() + 1);
}
inline std::string lease_key(LeaseId id) { return fmt::format("{}/{:016x}", leases, id); }

// History is the records that were written, as numbered rows. A key holds the rows of one
// transaction, and is named for the last of them.
inline std::string history_key(int64_t last_row) {
  return fmt::format("{}/{:016}", history, last_row);
}

std::string encode_lease(const Lease& lease);
Lease decode_lease(const KeyValue& stored);

std::string encode_row(const LeaseChange& change);
std::string encode_row(const ValueChange& change);
std::string encode_row(const AuditEntry& entry);
std::string encode_row(const Sample& sample);
// `rows` is a JSON array of what encode_row wrote.
std::vector<Record> decode_rows(const std::string& rows);

// A value too large for one request is cut into chunks, which are written first. Its own key then
// holds a pointer to them, so that it still changes all at once.
struct Chunked {
  std::string folder;  // the chunks' keys are below this
  std::vector<EtcdTransaction::Put> chunks;
  std::string pointer;
};
inline constexpr size_t chunk_bytes = 256 * 1024;
Chunked cut_into_chunks(const std::string& name, std::string_view contents);
bool is_pointer(std::string_view stored);

// The contents of a value, with its chunks fetched if it has any.
Result<std::string> contents_of(EtcdClient& etcd, const KeyValue& stored);

}  // namespace leasehold::site::layout
