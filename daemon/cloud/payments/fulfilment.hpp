#pragma once

#include "daemon/cloud/licensing/cloud.hpp"
#include "daemon/cloud/payments/offers.hpp"
#include "daemon/cloud/store/orders.hpp"

// Turning what Stripe has said into licenses. What cannot be done is left in Order::problem.
namespace leasehold::cloud {

// Issues the order's license, if it has none and enough is known. Gives one that it has the terms
// of its present price and quantity, in place of those of the price that it had.
void fulfil(Work& work, Order& order, const StripeOptions& options);

// Drops an order's problem. One that has no license will get none.
Status dismiss_order(Work& work, const std::string& id);

// Tries the orders with a problem again, as the configuration may have been mended.
void retry_orders(Cloud& cloud, const StripeOptions& options);

}  // namespace leasehold::cloud
