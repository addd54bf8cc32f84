#include "daemon/cloud/store/orders.hpp"

namespace leasehold::cloud {
namespace {

Json applied_to_json(const AppliedPrice& applied) {
  return Json::object({{"price_id", applied.price_id},
                       {"quantity", applied.quantity},
                       {"is_invoiced", applied.is_invoiced},
                       {"fields", applied.fields}});
}

AppliedPrice read_applied(const Json& stored) {
  Fields applied(stored);
  return {applied.text("price_id"), applied.integer("quantity"),
          applied.flag_or("is_invoiced", false), applied.raw("fields")};
}

Json line_to_json(const PaidLine& line) {
  return Json::object({{"price_id", line.price_id},
                       {"quantity", line.quantity},
                       {"invoiced_at", line.invoiced_at},
                       {"end", line.end},
                       {"is_proration", line.is_proration}});
}

std::vector<PaidLine> read_lines(const Json& stored) {
  const Json holder = Json::object({{"lines", stored}});
  std::vector<PaidLine> lines;
  for (Fields& line : Fields(holder).objects("lines")) {
    lines.push_back({line.text("price_id"), line.integer("quantity"), line.time("invoiced_at"),
                     line.time("end"), line.flag_or("is_proration", false)});
  }
  return lines;
}

Order read_order(store::Row& row) {
  return {row.text(),
          *Json::parse(row.text()),
          row.flag(),
          row.text(),
          row.integer(),
          row.time_if(),
          row.time_if(),
          row.time_if(),
          row.time_if(),
          row.text(),
          row.text(),
          row.flag(),
          row.time(),
          read_applied(*Json::parse(row.text())),
          read_lines(*Json::parse(row.text()))};
}

}  // namespace

void save_order(Database& database, const Order& order) {
  database.execute(
      "INSERT OR REPLACE INTO orders VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
      {order.id, order.checkout.dump(), order.paid, order.price_id, order.quantity,
       order.invoiced_at, order.paid_through, order.provisional_end, order.cancelled_at,
       order.license_id, order.problem, order.dismissed, order.created_at,
       applied_to_json(order.applied).dump(),
       Json::array_of(order.held_lines, line_to_json).dump()});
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
