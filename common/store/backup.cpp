#include "common/store/backup.hpp"

#include <SQLiteCpp/Backup.h>
#include <SQLiteCpp/Database.h>
#include <SQLiteCpp/Statement.h>
#include <sqlite3.h>
#include <unistd.h>

#include <filesystem>

#include "common/base/files.hpp"
#include "common/crypto/digest.hpp"

namespace leasehold::store {
namespace {

using Finish = std::function<Status(SQLite::Database&)>;

Status copy_pages(const std::string& from, const std::string& to, const Finish& finish) {
  constexpr int patience_ms = 10'000;
  SQLite::Database source(from, SQLITE_OPEN_READONLY, patience_ms);
  SQLite::Database copy(to, SQLITE_OPEN_READWRITE);
  // With the lock kept, SQLite needs no shared memory, which some network folders lack.
  copy.exec("PRAGMA locking_mode = EXCLUSIVE");
  // One step is one read transaction, so the copy is of one moment.
  if (SQLite::Backup(copy, source).executeStep() != SQLITE_DONE) {
    return fail("storage_failed", "{} is locked by another program", from);
  }
  copy.execAndGet("PRAGMA schema_version");
  copy.exec("PRAGMA journal_mode = DELETE");
  if (const std::string verdict = copy.execAndGet("PRAGMA integrity_check(1)").getString();
      verdict != "ok") {
    return fail("storage_failed", "{} is damaged: {}", from, verdict);
  }
  return finish(copy);
}

// Copies a database to a draft, which `finish` may change and which then becomes `to`.
Status copy_database(const std::string& from, const std::string& to, const Finish& finish) {
  if (access(from.c_str(), R_OK) != 0) {
    return fail("file", "cannot read {}: {}", from, system_error_text());
  }
  const std::string draft = fmt::format("{}.{}", to, crypto::random_id("draft"));
  if (const Status made = write_file(draft, "", private_file); !made) {
    return fail("file", "cannot write {}{}", to,
                made.error().message.substr(made.error().message.rfind(':')));
  }
  Status status;
  try {
    status = copy_pages(from, draft, finish);
  } catch (const SQLite::Exception& error) {
    const int code = error.getErrorCode();
    status = code == SQLITE_NOTADB || code == SQLITE_CORRUPT
                 ? fail("storage_failed", "{} is damaged or cut short: {}", from, error.what())
                 : fail("file", "cannot copy {} to {}: {}", from, to, error.what());
  }
  status = status ? move_file(draft, to) : status;
  for (const char* ending : {"", "-journal", "-wal"}) {
    unlink((draft + ending).c_str());
  }
  return status;
}

}  // namespace

Status write_backup(const std::string& database, const BackupFiles& files,
                    const std::string& target) {
  std::error_code ignored;
  if (file_exists(target) && (!std::filesystem::is_regular_file(target, ignored) ||
                              std::filesystem::equivalent(database, target, ignored))) {
    return fail("file", "cannot write a backup over {}; name a new file", target);
  }
  return copy_database(database, target, [&](SQLite::Database& copy) {
    copy.exec("CREATE TABLE backup_files (name TEXT PRIMARY KEY, contents BLOB NOT NULL)");
    for (const auto& [name, contents] : files) {
      SQLite::Statement insert(copy, "INSERT INTO backup_files VALUES (?, ?)");
      insert.bind(1, name);
      insert.bind(2, contents.data(), static_cast<int>(contents.size()));
      insert.exec();
    }
    return Status();
  });
}

Result<BackupFiles> unpack_backup(const std::string& backup, const Schema& schema,
                                  const std::string& database) {
  BackupFiles files;
  const Status status = copy_database(backup, database, [&](SQLite::Database& copy) -> Status {
    if (copy.execAndGet("PRAGMA application_id").getInt() != schema.application_id ||
        !copy.tableExists("backup_files")) {
      return fail("bad_backup", "{} is not a backup of Leasehold {}", backup, schema.name);
    }
    for (SQLite::Statement rows(copy, "SELECT name, contents FROM backup_files");
         rows.executeStep();) {
      const std::string name = rows.getColumn(0).getString();
      if (name.empty() || name.starts_with('/') || name.find("..") != std::string::npos) {
        return fail("bad_backup", "{} names a file outside the state folder", backup);
      }
      files[name] = rows.getColumn(1).getString();
    }
    copy.exec("PRAGMA secure_delete = ON; DROP TABLE backup_files");
    return {};
  });
  if (!status) {
    const Error& error = status.error();
    return Error{error.code == "storage_failed" ? "bad_backup" : error.code, error.message};
  }
  return files;
}

}  // namespace leasehold::store
