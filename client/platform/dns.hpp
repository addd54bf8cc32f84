#pragma once

#include <functional>
#include <string>
#include <vector>

#include "common/base/clock.hpp"
#include "common/base/result.hpp"

namespace leasehold::client {

struct ServiceRecord {
  std::string host;
  uint16_t port = 0;
  uint16_t priority = 0;
  uint16_t weight = 0;
};

// The SRV records of `service` in the first of this machine's search domains that has any. Nothing
// is asked outside those domains. The code is "unreachable" if DNS gave no answer, good or bad.
Result<std::vector<ServiceRecord>> look_up_service(const std::string& service, Milliseconds limit,
                                                   const std::function<bool()>& is_cancelled);

}  // namespace leasehold::client
