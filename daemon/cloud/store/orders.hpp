#pragma once

#include <optional>
#include <string>
#include <vector>

#include "common/base/json.hpp"
#include "daemon/cloud/store/schema.hpp"

namespace leasehold::cloud {

// A line of a paid invoice.
struct PaidLine {
  std::string price_id;
  int64_t quantity = 1;
  Time invoiced_at;
  Time end;
  bool is_proration = false;
};

// What an order's license was last given.
struct AppliedPrice {
  std::string price_id;
  int64_t quantity = 1;
  bool is_invoiced = false;
  Json fields = Json::object();  // of the price's table at the time; empty if it had none
};

// All that Stripe has said of one purchase. Events come in any order, and each fills in its part.
struct Order {
  std::string id;     // of the subscription, or of the checkout session for a single payment
  Json checkout;      // who bought, and the metadata; null until the checkout is seen
  bool paid = false;  // by the word of the checkout, or of an invoice that was not free
  std::string price_id;
  int64_t quantity = 1;
  std::optional<Time> invoiced_at;  // of the invoice that gave the price and quantity
  std::optional<Time> paid_through;
  std::optional<Time> provisional_end;  // what the license was given before any invoice
  std::optional<Time> cancelled_at;
  std::string license_id;
  std::string problem;     // why something that was paid for has not been granted
  bool dismissed = false;  // the vendor has said that it is to get no license
  Time created_at;
  AppliedPrice applied;
  std::vector<PaidLine> held_lines;  // paid for, but not known to be for this license
};

void save_order(Database& database, const Order& order);
std::optional<Order> find_order(Database& database, std::string_view id);
// Those with a problem, and then the rest; each the newest first.
std::vector<Order> recent_orders(Database& database, int64_t limit);
std::vector<Order> orders_with_problems(Database& database);

// False if the event has been seen before.
bool record_stripe_event(Database& database, std::string_view id, std::string_view type, Time now);

}  // namespace leasehold::cloud
