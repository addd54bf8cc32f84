#include "daemon/cloud/store/borrows.hpp"

namespace leasehold::cloud {

void save_borrow(Database& database, std::string_view site_id, const protocol::Borrow& borrow,
                 Time at, bool takes_over) {
  database.execute(
      "INSERT INTO borrows VALUES (?1, ?2, ?3, ?4, ?5, ?6) ON CONFLICT (license_id, lease_id) "
      "DO UPDATE SET site_id = ?3, count = ?4, length = ?5, over_at = ?6 WHERE ?7",
      {borrow.license_id, borrow.lease_id, site_id, borrow.count, borrow.left, at + borrow.left,
       takes_over});
}

void erase_borrows_of(Database& database, std::string_view site_id) {
  database.execute("DELETE FROM borrows WHERE site_id = ?", {site_id});
}

void disown_borrows_of(Database& database, std::string_view site_id) {
  database.execute("UPDATE borrows SET site_id = '' WHERE site_id = ?", {site_id});
}

std::vector<protocol::Borrow> borrows_elsewhere(Database& database, const std::string& license_id,
                                                std::string_view site_id, Time earliest,
                                                Time latest) {
  // One may have been stamped by a clock that was ahead.
  database.execute(
      "UPDATE borrows SET over_at = ?2 + length WHERE license_id = ?1 AND over_at > ?2 + length",
      {license_id, latest});
  return database.all(
      "SELECT lease_id, count, min(length, over_at - ?3) FROM borrows "
      "WHERE license_id = ?1 AND site_id <> ?2 AND over_at > ?3 ORDER BY lease_id",
      {license_id, site_id, earliest}, [&](store::Row& row) {
        return protocol::Borrow{license_id, row.integer(), row.integer(), Seconds(row.integer())};
      });
}

}  // namespace leasehold::cloud
