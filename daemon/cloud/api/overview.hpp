#pragma once

#include <string>

#include "daemon/cloud/api/routes.hpp"

// The cloud in numbers.
namespace leasehold::cloud {

// For the admin pages.
Json overview_of(const Serving& serving);

// For Prometheus. It names no customer.
std::string metrics_of(const Serving& serving);

}  // namespace leasehold::cloud
