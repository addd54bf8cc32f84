#include "daemon/cloud/store/orders.hpp"

namespace leasehold::cloud {
namespace {

Order read_order(store::Row& row) {
  return {row.text(),    *Json::parse(row.text()),
          row.flag(),    row.text(),
          row.integer(), row.time_if(),
          row.time_if(), row.time_if(),
          row.time_if(), row.text(),
          row.text(),    row.flag(),
          row.time()};
}

}  // namespace

void save_order(Database& database, const Order& order) {
  database.execute(
      "INSERT OR REPLACE INTO orders VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
      {order.id, order.checkout.dump(), order.paid, order.price_id, order.quantity,
       order.invoiced_at, order.paid_through, order.provisional_end, order.cancelled_at,
       order.license_id, order.problem, order.dismissed, order.created_at});
}

std::optional<Order> find_order(Database& database, std::string_view id) {
  return database.one("SELECT * FROM orders WHERE id = ?", {id}, read_order);
}

std::vector<Order> recent_orders(Database& database, int64_t limit) {
  return database.all("SELECT * FROM orders ORDER BY problem <> '' DESC, created_at DESC LIMIT ?",
                      {limit}, read_order);
}

std::vector<Order> orders_with_problems(Database& database) {
  return database.all("SELECT * FROM orders WHERE problem <> ''", {}, read_order);
}

bool record_stripe_event(Database& database, std::string_view id, std::string_view type, Time now) {
  return database.execute("INSERT OR IGNORE INTO stripe_events VALUES (?, ?, ?)", {id, type, now}) >
         0;
}

}  // namespace leasehold::cloud
