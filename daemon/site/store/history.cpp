#include "daemon/site/store/history.hpp"

#include <algorithm>

namespace leasehold::site {

void for_each_sample(store::Database& database, Period period, const std::vector<Sample>& open,
                     const std::function<void(const Sample&)>& visit) {
  database.for_each(
      "SELECT product, at, length, seats, peak, seat_seconds, checkouts, denials FROM samples "
      "WHERE at BETWEEN ? AND ? ORDER BY at",
      {period.since, period.until}, [&](store::Row& row) {
        const Sample stored{row.text(),    row.time(),    Seconds(row.integer()), row.integer(),
                            row.integer(), row.integer(), row.integer(),          row.integer()};
        if (std::ranges::none_of(open, [&](const Sample& newer) {
              return newer.at == stored.at && newer.product == stored.product;
            })) {
          visit(stored);
        }
      });
  for (const Sample& sample : open) {
    if (sample.at >= period.since && sample.at <= period.until) {
      visit(sample);
    }
  }
}

void for_each_tenure(store::Database& database, Period period, Time now,
                     const std::function<void(const Tenure&)>& visit) {
  database.for_each(
      "SELECT lease_id, product, license_id, user, device_id || char(10) || hostname, seats, "
      "at - held_for, at FROM audit WHERE at >= ?1 AND at - held_for <= ?2 "
      "AND event IN ('released', 'expired', 'released_by_admin', 'withdrawn', 'resized') "
      "UNION ALL SELECT id, product, license_id, user, device_id || char(10) || hostname, count, "
      "granted_at, ?3 FROM leases WHERE ?3 >= ?1 AND granted_at <= ?2",
      {period.since, period.until, now}, [&](store::Row& row) {
        visit({row.integer(), row.text(), row.text(), row.text(), row.text(), row.integer(),
               row.time(), row.time()});
      });
}

std::vector<UserDenials> count_denials_by_user(store::Database& database, Period period) {
  return database.all(
      "SELECT product, user, count(*) FROM audit WHERE event = 'denied' AND at BETWEEN ? AND ? "
      "GROUP BY product, user",
      {period.since, period.until}, [](store::Row& row) {
        return UserDenials{row.text(), row.text(), row.integer()};
      });
}

StoredValues read_values(store::Database& database, const std::vector<std::string>& names) {
  StoredValues values;
  for (const std::string& name : names) {
    database.for_each("SELECT contents FROM state WHERE name = ?", {name},
                      [&](store::Row& row) { values[name] = row.text(); });
  }
  return values;
}

}  // namespace leasehold::site
