#pragma once

#include <memory>

struct sqlite3;

namespace leasehold::store {

// Takes the place of SQLite's automatic checkpoints on one connection.
//
// Before 3.51.3, SQLite can lose a commit that another connection makes while a checkpoint is
// starting: see "The WAL-Reset Bug" on its page about WAL. So a checkpoint runs only while a helper
// connection holds the write lock. SQLite's own FULL checkpoint would not do, as it waits for
// readers, and goes on without that lock if it cannot get it.
class Checkpointer {
 public:
  // `connection` must outlive this.
  explicit Checkpointer(sqlite3* connection);
  Checkpointer(const Checkpointer&) = delete;
  ~Checkpointer();

 private:
  void try_checkpoint();

  sqlite3* connection_;
  std::unique_ptr<sqlite3, int (*)(sqlite3*)> helper_;
};

}  // namespace leasehold::store
