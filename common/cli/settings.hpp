#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "common/base/clock.hpp"
#include "common/cli/arguments.hpp"

namespace leasehold::cli {

// Settings from three places. For the key `sync.ca_file`, the flag --sync-ca-file (if the command
// has one) beats LEASEHOLD_SYNC_CA_FILE, which beats `ca_file` under [sync] in the TOML file.
//
// Each part of a program reads its own keys. The first mistake is kept and reads return their
// fallback; finish() reports it, or else a key in the file that nothing read. Errors have the code
// "config" and name the flag, variable, or file and line.
class Settings {
 public:
  // Reads the file named by --config or LEASEHOLD_CONFIG, or else `default_file` if that exists.
  static Result<Settings> load(const Arguments& arguments, const std::string& default_file);

  [[nodiscard]] bool has(const std::string& key);
  std::string text(const std::string& key, const std::string& fallback = {});
  // A relative path in the file is relative to the file.
  std::string path(const std::string& key, const std::string& fallback = {});
  // The value of `key`, or the first line of the file named by `key`_file.
  std::string secret(const std::string& key);
  bool flag(const std::string& key, bool fallback);
  int64_t integer(const std::string& key, int64_t fallback, int64_t least, int64_t most);
  Seconds duration(const std::string& key, Seconds fallback, Seconds least, Seconds most);
  // An array in the file; elsewhere, values with commas between them.
  std::vector<std::string> list(const std::string& key);
  // The names of the keys and tables directly under a table of the file.
  [[nodiscard]] std::vector<std::string> children(const std::string& table) const;

  // Lets the keys of the file's `table` stand in for those of the same names above the first table.
  void lift(const std::string& table);
  // As if the file did not have it.
  void drop(const std::string& key) { entries_.erase(key); }
  // Takes as known each key in the tables under `table` whose name has been read at the top.
  void accept_liftable(const std::string& table);
  // For a file that programs of other releases share.
  void accept_unknown();

  // Records a mistake that the caller found: "ORIGIN: `complaint`".
  void reject(const std::string& key, std::string_view complaint);

  [[nodiscard]] Status finish() const;

  // The file that was read; empty if there was none.
  [[nodiscard]] const std::string& file() const { return file_; }

  struct Entry {
    std::vector<std::string> values;
    std::string origin;
    bool is_array = false;
    size_t line = 0;  // 0 if it is not from the file
  };

 private:
  std::optional<Entry> find(const std::string& key);

  Arguments arguments_;
  std::string file_;
  std::map<std::string, Entry> entries_;
  std::set<std::string> known_;
  Status status_;
};

}  // namespace leasehold::cli
