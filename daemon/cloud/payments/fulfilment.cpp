#include "daemon/cloud/payments/fulfilment.hpp"

#include <algorithm>

#include "common/base/text.hpp"
#include "common/service/log.hpp"
#include "daemon/cloud/licensing/letters.hpp"
#include "daemon/cloud/licensing/lifecycle.hpp"

namespace leasehold::cloud {
namespace {

constexpr Days until_first_invoice{30};
constexpr Days single_payment_term{365};

bool is_subscription(const Order& order) {
  return Fields(order.checkout).flag_or("is_subscription", false);
}

void set_problem(Order& order, const Status& status) {
  const std::string problem = status ? "" : status.error().message;
  if (!problem.empty() && problem != order.problem) {
    log::error("stripe.unfulfilled", "{} is paid for, but {}", order.id, problem);
  }
  order.problem = problem;
}

// The seats of a price are for one of it.
std::optional<Offer> priced_offer(const Order& order, const StripeOptions& options) {
  for (const std::string& id : {order.price_id, Fields(order.checkout).text_or("payment_link")}) {
    if (const auto found = options.offers.find(id); found != options.offers.end()) {
      Offer offer = found->second;
      offer.fields.set("seats", Fields(offer.fields).integer_or("seats", 1) * order.quantity);
      return offer;
    }
  }
  return std::nullopt;
}

// What a buyer typed must not keep them from their license, so a field that is refused is left out.
Json buyer_fields(const Order& order, Time now) {
  Fields checkout(order.checkout);
  Json fields = Json::object({{"org_id", order.id}, {"seats", order.quantity}});
  for (const char* name : {"org_id", "email", "owner", "company", "price"}) {
    License sample{.terms = {.org_id = "sample", .product = "sample"}};
    const Json one = Json::object({{name, checkout.text_or(name)}});
    if (apply_fields(sample, one, now)) {
      fields.merge(one);
    }
  }
  return fields;
}

Status issue_for(Work& work, Order& order, const StripeOptions& options) {
  auto metadata = Offer::read(Fields(order.checkout).text_map("metadata"));
  if (!metadata) {
    return metadata.error().within("its metadata is wrong");
  }
  const Offer priced = priced_offer(order, options).value_or(Offer());
  Json fields = buyer_fields(order, work.now).merge(priced.fields).merge(metadata->fields);
  const bool awaits_invoice = is_subscription(order) && !order.paid_through;
  if (awaits_invoice && (order.cancelled_at || !Fields(fields).has("product"))) {
    return {};  // the invoice tells the price, and how much of a cancelled order was paid for
  }
  if (!Fields(fields).has("product")) {
    return fail("not_found", "its metadata names no product, and {}",
                order.price_id.empty()
                    ? "neither a price nor a configured payment link"
                    : fmt::format("[stripe.prices.{}] is not configured", order.price_id));
  }
  const auto days = metadata->days ? metadata->days : priced.days;
  if (is_subscription(order)) {
    order.provisional_end = awaits_invoice
                                ? std::optional(work.now + days.value_or(until_first_invoice))
                                : std::nullopt;
    fields.set("valid_until", awaits_invoice ? order.provisional_end : order.paid_through);
  } else if (days || std::ranges::count(Fields(fields).names(), "valid_until") == 0) {
    fields.set("valid_until", work.now + days.value_or(single_payment_term));
  }
  IssuedLicense draft = draft_license(work);
  draft.license.subscription = is_subscription(order) ? order.id : "";
  draft.license.cancelled_at = order.cancelled_at;
  LEASEHOLD_CHECK(add_license(work, draft.license, fields, "issued"));
  order.license_id = draft.license.id;
  if (!mail_key(work, draft.license, draft.key) && draft.license.is_live(work.now)) {
    log::warning("stripe.key_not_mailed",
                 "{} has no address, or mail is off; run 'leasehold-cloud reissue-key {}'",
                 order.id, order.license_id);
  }
  return {};
}

Status apply_price(Work& work, const Order& order, const std::string& old_price_id,
                   const StripeOptions& options) {
  const auto offer = priced_offer(order, options);
  const auto metadata = Offer::read(Fields(order.checkout).text_map("metadata"));
  if (!offer) {
    const bool is_by_metadata = metadata && Fields(metadata->fields).has("product");
    return is_by_metadata
               ? Status()
               : fail("not_found", "its new price, [stripe.prices.{}], is not configured",
                      order.price_id);
  }
  Json fields = offer->fields;
  const auto old = options.offers.find(old_price_id);
  for (const char* list : {"features", "quotas"}) {
    Json members = Json::object();
    if (old != options.offers.end()) {
      for (const std::string& name : Fields(old->second.fields).object(list).names()) {
        members.set(name, nullptr);
      }
    }
    fields.set(list, members.merge(Fields(offer->fields).object(list).whole()));
  }
  // The checkout's metadata describes what was first bought, and so overrides only that.
  if (metadata && !order.invoiced_at) {
    fields.merge(metadata->fields);
  }
  LEASEHOLD_CHECK(
      change_license(work, order.license_id, fields.erase("valid_from").erase("valid_until")));
  return {};
}

}  // namespace

void fulfil(Work& work, Order& order, const StripeOptions& options) {
  if (order.paid && order.license_id.empty() && !order.dismissed) {
    set_problem(order, issue_for(work, order, options));
  }
}

void change_plan(Work& work, Order& order, const std::string& old_price_id,
                 const StripeOptions& options) {
  set_problem(order, apply_price(work, order, old_price_id, options));
}

void extend_to_paid_end(Work& work, Order& order) {
  const auto present = find_license(work.database, order.license_id).value().terms.valid_until;
  // The first invoice replaces the provisional end. Time that the vendor has added is kept.
  const bool is_provisional =
      present && present == std::exchange(order.provisional_end, std::nullopt);
  const bool is_later = present && order.paid_through > present;
  if (is_later || is_provisional) {
    const auto moved = is_later
                           ? extend_license(work, order.license_id, order.paid_through)
                           : change_license(work, order.license_id,
                                            Json::object({{"valid_until", order.paid_through}}));
    if (!moved) {
      work.audit("payment_ignored", order.license_id, {}, moved.error().message);
    }
  }
}

Status dismiss_order(Work& work, const std::string& id) {
  auto order = find_order(work.database, id);
  if (!order || order->problem.empty()) {
    return fail("not_found", "no order with that id has a problem; see 'leasehold-cloud orders'");
  }
  work.audit("order_dismissed", order->license_id, {}, fmt::format("{}: {}", id, order->problem));
  order->problem.clear();
  order->dismissed = order->license_id.empty();
  save_order(work.database, *order);
  return {};
}

void retry_orders(Cloud& cloud, const StripeOptions& options) {
  cloud.apply({"stripe"}, [&](Work& work) {
    for (Order& order : orders_with_problems(work.database)) {
      work.actor.reason = order.id;
      if (order.license_id.empty()) {
        fulfil(work, order, options);
      } else {
        change_plan(work, order, {}, options);
      }
      save_order(work.database, order);
    }
  });
}

}  // namespace leasehold::cloud
