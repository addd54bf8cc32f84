#pragma once

#include <string>
#include <vector>

#include "daemon/cloud/store/schema.hpp"

// Effects on the outside world are written here in the transaction that causes them, and carried
// out later by the server, so that a restart loses none.
namespace leasehold::cloud {

struct OutboxItem {
  int64_t id = 0;
  std::string kind;
  std::string payload;
  int64_t attempts = 0;
};

// Does nothing if an item with this `once_key` was ever queued.
void enqueue(Database& database, std::string_view kind, std::string_view once_key,
             std::string_view payload, Time now);

std::vector<OutboxItem> due_items(Database& database, Time now, int64_t limit);
void retry_item(Database& database, int64_t id, std::string_view error, Time due_at);
// `error` is empty for a success. The payload is dropped, as it may hold a secret.
void finish_item(Database& database, int64_t id, std::string_view error, Time now);

}  // namespace leasehold::cloud
