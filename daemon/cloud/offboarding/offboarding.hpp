#pragma once

#include <map>

#include "daemon/cloud/offboarding/provider.hpp"
#include "daemon/cloud/outbox/courier.hpp"

namespace leasehold::cloud {

struct OffboardingOptions {
  bool is_on = false;  // until then it is a dry run, which calls nobody
  Seconds time_limit{60};
  Seconds retry_pause{60};
  std::map<Provider, Revoker> revokers;  // one for each provider; empty if it is not set up

  // Reads [offboarding] and the tables under it.
  static OffboardingOptions read(cli::Settings& settings);
};

// One for each provider. Every attempt leaves a row in the ledger.
Deliveries offboarding_deliveries(Cloud& cloud, const OffboardingOptions& options);

}  // namespace leasehold::cloud
