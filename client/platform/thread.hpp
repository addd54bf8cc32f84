#pragma once

#include <functional>

#include "common/base/result.hpp"

// The library's threads take none of the app's ordinary signals. Their stacks have a size of our
// choosing: glibc's default follows `ulimit -s`, which batch jobs set to gigabytes.
namespace leasehold::client {

// Nothing joins it. What `work` throws is dropped. The code is "internal".
Status start_thread(std::function<void()> work);

}  // namespace leasehold::client
