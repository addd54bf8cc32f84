#pragma once

#include "daemon/cloud/licensing/cloud.hpp"
#include "daemon/cloud/payments/offers.hpp"
#include "daemon/cloud/store/orders.hpp"

// Which line of an invoice pays for an order's license, and until when.
namespace leasehold::cloud {

// Takes the order's price, quantity and paid end from one of the lines, and moves the end of its
// license. What pays for something else is added to Order::held_lines.
void apply_invoice(Work& work, Order& order, const std::vector<PaidLine>& lines,
                   const StripeOptions& options);

// Tries the held lines of an order that has a license again. The error names one that is left.
Status apply_held_lines(Work& work, Order& order, const StripeOptions& options);

}  // namespace leasehold::cloud
