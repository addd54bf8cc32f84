#pragma once

#include <pthread.h>

#include <functional>

#include "common/base/result.hpp"

// The library's threads take none of the app's signals. Their stacks have a size of our choosing:
// glibc's default follows `ulimit -s`, which batch jobs set to gigabytes.
namespace leasehold::client {

// Nothing joins it. What `work` throws is dropped. The code is "internal".
Status start_thread(std::function<void()> work);

// One to be joined or detached. Gives 0 or an error number, as pthread_create does.
int start_native_thread(pthread_t* thread, std::function<void()> work);

// Call once, at the start. A thread's stack also holds the app's thread-local variables.
void measure_thread_storage();

}  // namespace leasehold::client
