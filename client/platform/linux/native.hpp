#pragma once

#include <pthread.h>

#include <functional>

// What the parts for Linux need of each other.
namespace leasehold::client {

// One to be joined or detached. Gives 0 or an error number, as pthread_create does.
int start_native_thread(pthread_t* thread, std::function<void()> work);

// Call once, at the start. A thread's stack also holds the app's thread-local variables.
void measure_thread_storage();

// Call once, before any thread is Busy.
void guard_forks();

// In a child of fork().
void count_fork();
void close_parents_marks();

}  // namespace leasehold::client
