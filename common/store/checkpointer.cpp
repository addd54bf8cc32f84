#include "common/store/checkpointer.hpp"

#include <sqlite3.h>

namespace leasehold::store {

Checkpointer::Checkpointer(sqlite3* connection)
    : connection_(connection), helper_(nullptr, sqlite3_close) {
  const auto after_commit = [](void* self, sqlite3* /*connection*/, const char* /*name*/,
                               int pages) {
    constexpr int longest_log = 1000;  // as SQLite's default
    if (pages >= longest_log) {
      static_cast<Checkpointer*>(self)->try_checkpoint();
    }
    return SQLITE_OK;
  };
  sqlite3_wal_hook(connection_, after_commit, this);
}

Checkpointer::~Checkpointer() { sqlite3_wal_hook(connection_, nullptr, nullptr); }

// A failure loses nothing, and the next commit tries again.
void Checkpointer::try_checkpoint() {
  if (!helper_) {
    sqlite3* opened = nullptr;
    const int code = sqlite3_open_v2(sqlite3_db_filename(connection_, "main"), &opened,
                                     SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX, nullptr);
    helper_.reset(opened);
    if (code != SQLITE_OK) {
      helper_.reset();
      return;
    }
  }
  if (sqlite3_exec(helper_.get(), "BEGIN IMMEDIATE", nullptr, nullptr, nullptr) == SQLITE_OK) {
    sqlite3_wal_checkpoint_v2(connection_, "main", SQLITE_CHECKPOINT_PASSIVE, nullptr, nullptr);
    sqlite3_exec(helper_.get(), "ROLLBACK", nullptr, nullptr, nullptr);
  }
}

}  // namespace leasehold::store
