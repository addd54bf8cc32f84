#include "common/store/database.hpp"

#include <SQLiteCpp/Database.h>
#include <SQLiteCpp/Statement.h>
#include <sqlite3.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "common/base/files.hpp"
#include "common/store/checkpointer.hpp"

namespace leasehold::store {
namespace {

constexpr int busy_timeout_ms = 10'000;

constexpr std::string_view full_disk = "the disk is full";

bool is_for_lack_of_space(const std::string& path, const SQLite::Exception& error) {
  const int code = error.getErrorCode();
  struct statvfs disk {};
  const bool has_no_room = (code == SQLITE_IOERR || code == SQLITE_CANTOPEN) &&
                           statvfs(path.c_str(), &disk) == 0 &&
                           (disk.f_bavail == 0 || (disk.f_files > 0 && disk.f_favail == 0));
  return has_no_room || code == SQLITE_FULL || error.getExtendedErrorCode() == SQLITE_IOERR_SHMSIZE;
}

template <typename Action>
auto reporting_failure(const std::string& path, Action action) {
  try {
    return action();
  } catch (const SQLite::Exception& error) {
    throw Fault(fail("storage_failed", "{}: {}", path,
                     is_for_lack_of_space(path, error) ? full_disk : error.what()));
  }
}

void bind_all(SQLite::Statement& statement, Parameters parameters) {
  int index = 0;
  for (const Parameter& parameter : parameters) {
    ++index;
    if (const auto* number = std::get_if<int64_t>(&parameter.value)) {
      statement.bind(index, *number);
    } else if (const auto* text = std::get_if<std::string_view>(&parameter.value)) {
      statement.bind(index, std::string(*text));
    } else {
      statement.bind(index);
    }
  }
}

// A statement that is left running would hold its read lock.
struct ResetOnExit {
  SQLite::Statement& statement;
  ~ResetOnExit() {
    statement.tryReset();
    statement.clearBindings();
  }
};

}  // namespace

bool is_full_disk(const Error& error) { return error.message.ends_with(full_disk); }

std::string Row::text() { return statement_.getColumn(column_++).getString(); }
int64_t Row::integer() { return statement_.getColumn(column_++).getInt64(); }

std::optional<Time> Row::time_if() {
  const bool is_null = statement_.isColumnNull(column_);
  const Time value = time();
  return is_null ? std::nullopt : std::optional(value);
}

Database::Database(std::string path, int flags)
    : path_(std::move(path)), connection_(reporting_failure(path_, [&] {
        return std::make_unique<SQLite::Database>(path_, flags | SQLITE_OPEN_NOMUTEX,
                                                  busy_timeout_ms);
      })) {}

Database::Database(Database&&) noexcept = default;
Database::~Database() = default;

Status Database::create(const std::string& path, const Schema& schema) {
  const std::string draft = path + ".new";
  // A log that a deleted database left behind must not be played into this one.
  for (const std::string& leftover : {draft + "-journal", draft + "-wal", path + "-wal"}) {
    unlink(leftover.c_str());
  }
  LEASEHOLD_CHECK(write_file(draft, "", private_file));
  try {
    Database database(draft, SQLITE_OPEN_READWRITE);
    database.migrate(schema);
  } catch (const Fault& fault) {
    return fault.error();
  }
  return move_file(draft, path);
}

Result<Database> Database::open(const std::string& path, const Schema& schema) {
  struct stat found {};
  if (stat(path.c_str(), &found) != 0 || access(path.c_str(), R_OK | W_OK) != 0) {
    return fail("file", "cannot open {}: {}", path, system_error_text());
  }
  if (found.st_size == 0) {
    return fail("state_damaged", "{} is empty, and was left as it is; restore a backup", path);
  }
  try {
    Database database(path, SQLITE_OPEN_READWRITE);
    // Closing would fold the log into a file that we may be about to refuse.
    sqlite3* handle = database.connection_->getHandle();
    const bool has_log = file_exists(path + "-wal");
    sqlite3_db_config(handle, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, has_log ? 1 : 0, nullptr);
    LEASEHOLD_CHECK(database.check(schema));
    sqlite3_db_config(handle, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 0, nullptr);
    for (const char* setting : {"journal_mode = WAL", "synchronous = FULL", "foreign_keys = ON",
                                "temp_store = MEMORY", "journal_size_limit = 16777216"}) {
      database.execute(fmt::format("PRAGMA {}", setting));
    }
    database.checkpointer_ = std::make_unique<Checkpointer>(handle);
    database.migrate(schema);
    return database;
  } catch (const Fault& fault) {
    if (is_full_disk(fault.error())) {
      return fault.error();
    }
    return fail("state_damaged",
                "{}; the file was left as it is. If it is damaged, restore a backup", fault.what());
  }
}

Database Database::open_reader(const std::string& path) {
  Database database(path, SQLITE_OPEN_READONLY);
  database.execute("PRAGMA temp_store = MEMORY");
  return database;
}

Result<Database> Database::open_alone(const std::string& path, const Schema& schema) {
  try {
    Database database(path, SQLITE_OPEN_READWRITE);
    sqlite3_db_config(database.connection_->getHandle(), SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1,
                      nullptr);
    database.execute("PRAGMA locking_mode = EXCLUSIVE");
    database.execute("PRAGMA temp_store = MEMORY");
    LEASEHOLD_CHECK(database.check(schema));
    return database;
  } catch (const Fault& fault) {
    return fault.error();
  }
}

Status Database::check(const Schema& schema) {
  if (integer("PRAGMA application_id") != schema.application_id) {
    return fail("state_damaged", "{} is not Leasehold {}, and was left as it is", path_,
                schema.name);
  }
  const int64_t version = integer("PRAGMA user_version");
  if (version > std::ssize(schema.migrations)) {
    return fail("newer_format",
                "{} was written by a newer Leasehold (format {}; this release reads up to {}), and "
                "was left as it is; install the newer release again",
                path_, version, schema.migrations.size());
  }
  if (version < 0) {
    return fail("state_damaged", "{} has no valid format version, and was left as it is", path_);
  }
  return {};
}

void Database::migrate(const Schema& schema) {
  if (integer("PRAGMA user_version") == std::ssize(schema.migrations)) {
    return;
  }
  Transaction transaction(*this);
  // Read again under the lock: another process may have been first.
  for (const std::string_view sql :
       schema.migrations.subspan(static_cast<size_t>(integer("PRAGMA user_version")))) {
    reporting_failure(path_, [&] { connection_->exec(std::string(sql)); });
  }
  execute(fmt::format("PRAGMA application_id = {}", schema.application_id));
  execute(fmt::format("PRAGMA user_version = {}", schema.migrations.size()));
  transaction.commit();
}

void Database::for_each(std::string_view sql, Parameters parameters,
                        const std::function<void(Row&)>& visit) {
  reporting_failure(path_, [&] {
    auto found = statements_.find(sql);
    if (found == statements_.end()) {
      auto prepared = std::make_unique<SQLite::Statement>(*connection_, std::string(sql));
      found = statements_.emplace(sql, std::move(prepared)).first;
    }
    SQLite::Statement& statement = *found->second;
    const ResetOnExit reset{statement};
    bind_all(statement, parameters);
    while (statement.executeStep()) {
      Row row(statement);
      visit(row);
    }
  });
}

int64_t Database::execute(std::string_view sql, Parameters parameters) {
  for_each(sql, parameters, [](Row&) {});
  return connection_->getChanges();
}

int64_t Database::integer(std::string_view sql, Parameters parameters) {
  return one(sql, parameters, [](Row& row) { return row.integer(); }).value_or(0);
}

std::string Database::text(std::string_view sql, Parameters parameters) {
  return one(sql, parameters, [](Row& row) { return row.text(); }).value_or("");
}

Transaction::Transaction(Database& database, Kind kind) : database_(database) {
  database_.execute(kind == Kind::write ? "BEGIN IMMEDIATE" : "BEGIN");
}

Transaction::~Transaction() {
  if (open_) {
    // After some errors SQLite has rolled back already, and this fails harmlessly.
    database_.connection_->tryExec("ROLLBACK");
  }
}

void Transaction::commit() {
  database_.execute("COMMIT");
  open_ = false;
}

}  // namespace leasehold::store
