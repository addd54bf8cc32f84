#pragma once

#include <concepts>
#include <cstdint>
#include <functional>
#include <initializer_list>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "common/base/clock.hpp"
#include "common/base/result.hpp"

namespace SQLite {
class Database;
class Statement;
}  // namespace SQLite

namespace leasehold::store {

class Checkpointer;

// A value for a `?` in a statement. It does not copy text. Times are stored as seconds since 1970.
struct Parameter {
  Parameter(std::nullptr_t) {}
  Parameter(std::string_view text) : value(text) {}
  Parameter(const std::string& text) : value(std::string_view(text)) {}
  Parameter(const char* text) : value(std::string_view(text)) {}
  Parameter(Time time) : value(time.time_since_epoch().count()) {}
  Parameter(Seconds duration) : value(duration.count()) {}

  template <std::integral Integer>
  Parameter(Integer number) : value(static_cast<int64_t>(number)) {}

  template <typename T>
  Parameter(const std::optional<T>& maybe) {
    if (maybe) {
      value = Parameter(*maybe).value;
    }
  }

  std::variant<std::monostate, int64_t, std::string_view> value;
};

using Parameters = std::initializer_list<Parameter>;

// Gives the columns of a row from left to right. Read them in a braced initializer or in separate
// statements, where the order is fixed, and not as arguments of one call.
class Row {
 public:
  explicit Row(SQLite::Statement& statement) : statement_(statement) {}

  std::string text();
  int64_t integer();
  bool flag() { return integer() != 0; }
  Time time() { return Time(Seconds(integer())); }
  std::optional<Time> time_if();

 private:
  SQLite::Statement& statement_;
  int column_ = 0;
};

struct Schema {
  std::string_view name;  // for messages: "site state"
  int32_t application_id;
  // The SQL that makes version 1, then version 2, and so on. A released one is never edited.
  std::span<const std::string_view> migrations;
};

// One connection to SQLite, in WAL mode with synchronous=FULL, for one thread at a time. A failure
// throws a Fault with the code "storage_failed".
class Database {
 public:
  // Makes a new file, whole or not at all.
  static Status create(const std::string& path, const Schema& schema);

  // Opens a file and migrates it in one transaction. One that is missing, empty, damaged, newer or
  // not ours is refused and left as it is. The code is "storage_failed" if the disk is full.
  static Result<Database> open(const std::string& path, const Schema& schema);

  // Another connection, which only reads, to a file that has been opened.
  static Database open_reader(const std::string& path);

  // For a short read on a full disk, which has no room for the index that connections share. It
  // keeps all others out while it lives, and migrates nothing.
  static Result<Database> open_alone(const std::string& path, const Schema& schema);

  Database(Database&&) noexcept;
  ~Database();

  // Returns the number of rows changed.
  int64_t execute(std::string_view sql, Parameters parameters = {});
  void for_each(std::string_view sql, Parameters parameters,
                const std::function<void(Row&)>& visit);

  template <typename Read>
  auto all(std::string_view sql, Parameters parameters, Read read) {
    std::vector<std::invoke_result_t<Read, Row&>> rows;
    for_each(sql, parameters, [&](Row& row) { rows.push_back(read(row)); });
    return rows;
  }

  // For a query of at most one row.
  template <typename Read>
  auto one(std::string_view sql, Parameters parameters, Read read) {
    std::optional<std::invoke_result_t<Read, Row&>> found;
    for_each(sql, parameters, [&](Row& row) { found = read(row); });
    return found;
  }

  // The first column of the one row; 0 or an empty string if there is none.
  int64_t integer(std::string_view sql, Parameters parameters = {});
  std::string text(std::string_view sql, Parameters parameters = {});

  [[nodiscard]] const std::string& path() const { return path_; }

 private:
  friend class Transaction;
  Database(std::string path, int flags);

  [[nodiscard]] Status check(const Schema& schema);
  void migrate(const Schema& schema);

  std::string path_;
  std::unique_ptr<SQLite::Database> connection_;
  std::unique_ptr<Checkpointer> checkpointer_;
  std::map<std::string, std::unique_ptr<SQLite::Statement>, std::less<>> statements_;
};

// Whether a failure of the database was for lack of space.
bool is_full_disk(const Error& error);

// Rolls back unless committed. One that writes takes the write lock at once.
class Transaction {
 public:
  enum class Kind { write, read };

  explicit Transaction(Database& database, Kind kind = Kind::write);
  Transaction(const Transaction&) = delete;
  ~Transaction();

  void commit();

 private:
  Database& database_;
  bool open_ = true;
};

}  // namespace leasehold::store
