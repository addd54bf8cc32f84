#include <sqlite3.h>

#include <array>
#include <filesystem>

#include "common/store/database.hpp"
#include "tests/support/helpers.hpp"

namespace leasehold::testing {
namespace {

// Stands between SQLite and its files, to run something at the two moments of a checkpoint between
// which SQLite's WAL-reset bug lies.
class Interloper {
 public:
  static inline std::function<void()> before_checkpoint;
  static inline std::function<void()> after_reading_the_logs_header;

  Interloper() {
    real = sqlite3_vfs_find(nullptr);
    own_ = *real;
    own_.zName = "interloper";
    own_.xOpen = open;
    sqlite3_vfs_register(&own_, 1);
  }
  Interloper(const Interloper&) = delete;
  ~Interloper() {
    sqlite3_vfs_unregister(&own_);
    sqlite3_vfs_register(real, 1);
  }

 private:
  static void run_once(std::function<void()>& action) {
    if (const auto once = std::exchange(action, nullptr)) {
      once();
    }
  }

  static int open(sqlite3_vfs* /*own*/, const char* name, sqlite3_file* file, int flags, int* out) {
    const int code = real->xOpen(real, name, file, flags, out);
    if (code == SQLITE_OK && (flags & SQLITE_OPEN_MAIN_DB) != 0) {
      real_methods = file->pMethods;
      own_methods = *real_methods;
      own_methods.xShmLock = [](sqlite3_file* locked, int offset, int count, int how) {
        constexpr int checkpoint_lock = 1;
        if (offset == checkpoint_lock && (how & SQLITE_SHM_LOCK) != 0) {
          run_once(before_checkpoint);
        }
        return real_methods->xShmLock(locked, offset, count, how);
      };
      own_methods.xUnfetch = [](sqlite3_file* mapped, sqlite3_int64 offset, void* page) {
        run_once(after_reading_the_logs_header);
        return real_methods->xUnfetch(mapped, offset, page);
      };
      file->pMethods = &own_methods;
    }
    return code;
  }

  sqlite3_vfs own_{};
  static inline sqlite3_vfs* real;
  static inline const sqlite3_io_methods* real_methods;
  static inline sqlite3_io_methods own_methods;
};

class Checkpoints : public ::testing::Test {
 public:
  Checkpoints() { store::Database::create(file, schema).or_throw(); }

  static void fill_the_log(store::Database& database) {
    database.execute("INSERT INTO bulk VALUES (zeroblob(5000000))");
  }

  static constexpr std::array<std::string_view, 1> migrations{
      "CREATE TABLE bulk (bytes BLOB); CREATE TABLE notes (text TEXT)"};
  store::Schema schema{"notes", 7, migrations};
  TemporaryFolder folder;
  std::string file = folder / "notes.db";
};

TEST_F(Checkpoints, LoseNothingThatASecondWriterCommitsAsOneStarts) {
  const Interloper interloper;
  int attempts = 0;
  int64_t acknowledged = 0;
  {
    store::Database first = *store::Database::open(file, schema);
    store::Database second = *store::Database::open(file, schema);
    second.execute("PRAGMA busy_timeout = 0");
    const auto write = [&] {
      ++attempts;
      try {
        acknowledged += second.execute("INSERT INTO notes VALUES (zeroblob(20000))");
      } catch (const Fault& fault) {
        EXPECT_THAT(fault.what(), ::testing::HasSubstr("locked"));
      }
    };
    // The first write checkpoints the whole log, so the next one resets it.
    Interloper::before_checkpoint = [&] {
      write();
      Interloper::after_reading_the_logs_header = write;
    };
    fill_the_log(first);
    Interloper::after_reading_the_logs_header = nullptr;
    fill_the_log(first);
  }
  EXPECT_GE(attempts, 1);
  store::Database database = *store::Database::open(file, schema);
  EXPECT_EQ(database.text("PRAGMA integrity_check(1)"), "ok");
  EXPECT_EQ(database.integer("SELECT count(*) FROM notes"), acknowledged);
  EXPECT_EQ(database.integer("SELECT count(*) FROM bulk"), 2);
}

TEST_F(Checkpoints, KeepTheLogShortAndLeaveNoneBehind) {
  {
    store::Database database = *store::Database::open(file, schema);
    for (int round = 0; round < 4; ++round) {
      fill_the_log(database);
    }
    EXPECT_LT(std::filesystem::file_size(file + "-wal"), 6'000'000U);
  }
  EXPECT_FALSE(file_exists(file + "-wal"));
}

}  // namespace
}  // namespace leasehold::testing
