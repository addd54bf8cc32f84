#pragma once

#include "daemon/site/seats/lease_book.hpp"

namespace leasehold::site {

// Makes the book's pools those of `licenses`, and passes the leases of a license that has been
// succeeded on to its successor.
void restock(LeaseBook& book, const LicenseViews& licenses, Time now);

}  // namespace leasehold::site
