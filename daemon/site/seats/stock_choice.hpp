#pragma once

#include "daemon/site/seats/lease_book.hpp"

// Which of a product's licenses a lease takes its seats from.
namespace leasehold::site {

// For a lease that is new, or that changes from `before`. It must be out of the pool's count.
Result<Stock*> choose_stock(Pool& pool, const SeatRequest& request, const Lease& wanted,
                            const Lease* before, const Moment& moment);

// For a lease that is in the count. The code is "lease_lost" if no license has room for it.
Result<Stock*> stock_for_renewal(Pool& pool, LiveLease& lease, const Moment& moment);

}  // namespace leasehold::site
