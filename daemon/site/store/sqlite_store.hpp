#pragma once

#include <memory>
#include <string>

#include "common/store/database.hpp"
#include "daemon/site/store/record.hpp"

namespace leasehold::site {

const store::Schema& site_schema();

inline std::string database_file(const std::string& state_folder) {
  return state_folder + "/site.db";
}

class SqliteStore final : public JournalStore {
 public:
  // The file must exist: see store::Database::create.
  static Result<std::unique_ptr<SqliteStore>> open(const std::string& file);

  explicit SqliteStore(store::Database database) : database_(std::move(database)) {}

  StoredValues load_values() override;
  void load_leases(const std::function<void(Lease)>& visit) override;
  [[nodiscard]] size_t batch_limit() const override { return 4096; }
  void write(std::span<const Record* const> records) override;

  StoredValues load_named_values(const std::vector<std::string>& names);

  // The newest `most` audit entries, and as many samples, each oldest first.
  std::vector<Record> recent_history(int64_t most);

 private:
  void put(const LeaseChange& change);
  void put(const AuditEntry& entry);
  void put(const ValueChange& change);
  void put(const Sample& sample);

  store::Database database_;
};

}  // namespace leasehold::site
