#include "daemon/site/store/housekeeping.hpp"

#include "daemon/site/store/sqlite_store.hpp"

namespace leasehold::site {

namespace {

constexpr std::string_view is_traffic = "actor = '' AND device_id <> ''";

}  // namespace

int64_t bytes_in_use(store::Database& database) {
  return (database.integer("PRAGMA page_count") - database.integer("PRAGMA freelist_count")) *
         database.integer("PRAGMA page_size");
}

HistorySize measure(store::Database& database, History history) {
  const char* table = history == History::audit ? "audit" : "samples";
  return {database.integer(fmt::format("SELECT count(*) FROM {}", table)),
          database.integer("SELECT pgsize FROM dbstat WHERE name = ? AND aggregate = 1", {table}),
          history == History::audit
              ? database.integer(fmt::format("SELECT count(*) FROM audit WHERE {}", is_traffic))
              : 0};
}

int64_t delete_oldest(store::Database& database, History history, int64_t rows, bool only_traffic) {
  if (only_traffic) {
    return database.execute(
        fmt::format(
            "DELETE FROM audit WHERE id IN (SELECT id FROM audit WHERE {} ORDER BY id LIMIT ?)",
            is_traffic),
        {rows});
  }
  return database.execute(
      history == History::audit
          ? "DELETE FROM audit WHERE id IN (SELECT id FROM audit ORDER BY id LIMIT ?)"
          : "DELETE FROM samples WHERE (at, product) IN "
            "(SELECT at, product FROM samples ORDER BY at LIMIT ?)",
      {rows});
}

int64_t count_leases(store::Database& database) {
  return database.integer("SELECT count(*) FROM leases");
}

Status check_database(const std::string& file) {
  try {
    auto database = store::Database::open_reader(file);
    if (database.integer("PRAGMA application_id") != site_schema().application_id) {
      return fail("state_damaged", "{} is empty, or is not a site's database", file);
    }
    if (database.integer("PRAGMA user_version") > std::ssize(site_schema().migrations)) {
      return fail("newer_format", "{} was written by a newer Leasehold", file);
    }
    const std::string verdict = database.text("PRAGMA integrity_check(1)");
    return verdict == "ok" ? Status() : fail("state_damaged", "{} is damaged: {}", file, verdict);
  } catch (const Fault& fault) {
    return fail("state_damaged", "{}", fault.what());
  }
}

}  // namespace leasehold::site
