#include "daemon/cloud/store/outbox.hpp"

namespace leasehold::cloud {

void enqueue(Database& database, std::string_view kind, std::string_view once_key,
             std::string_view payload, Time now) {
  database.execute("INSERT OR IGNORE INTO outbox VALUES (NULL, ?, ?, ?, 0, ?, '', NULL)",
                   {kind, once_key, payload, now});
}

std::vector<OutboxItem> due_items(Database& database, Time now, int64_t limit) {
  return database.all(
      "SELECT id, kind, payload, attempts FROM outbox WHERE finished_at IS NULL AND due_at <= ? "
      "ORDER BY due_at, id LIMIT ?",
      {now, limit}, [](store::Row& row) {
        return OutboxItem{row.integer(), row.text(), row.text(), row.integer()};
      });
}

void retry_item(Database& database, int64_t id, std::string_view error, Time due_at) {
  database.execute(
      "UPDATE outbox SET attempts = attempts + 1, last_error = ?, due_at = ? WHERE id = ?",
      {error, due_at, id});
}

void finish_item(Database& database, int64_t id, std::string_view error, Time now) {
  database.execute(
      "UPDATE outbox SET attempts = attempts + 1, last_error = ?, finished_at = ?, payload = '' "
      "WHERE id = ?",
      {error, now, id});
}

}  // namespace leasehold::cloud
