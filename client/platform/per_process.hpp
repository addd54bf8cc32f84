#pragma once

#include <atomic>

#include "client/platform/process.hpp"

namespace leasehold::client {

// This process's one T. It is never destroyed, so threads may use it while the process exits. A
// child of fork() gets a new one, as the old one's locks may belong to threads that are gone.
template <typename T>
T& per_process() {
  struct Owned {
    int64_t process = process_id();
    T value;
  };
  static std::atomic<Owned*> present = nullptr;
  Owned* seen = present;
  while (seen == nullptr || seen->process != process_id()) {
    auto* made = new Owned();
    if (present.compare_exchange_strong(seen, made)) {
      return made->value;
    }
    delete made;
  }
  return seen->value;
}

}  // namespace leasehold::client
