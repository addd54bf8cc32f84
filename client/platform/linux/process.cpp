#include "client/platform/process.hpp"

#include <pthread.h>
#include <unistd.h>
#include <unwind.h>

#include <atomic>

#include "client/platform/linux/native.hpp"

namespace leasehold::client {
namespace {

std::atomic<int64_t> forks_above = 0;

}  // namespace

void count_fork() { ++forks_above; }

// A child in a new PID namespace may have its parent's number.
int64_t process_id() { return forks_above << 32 | getpid(); }

bool is_process_ending() { return false; }

// What a listener throws reaches our handler by the app's unwinder, which then calls on the one
// that is compiled in. That has its tables only once it has run.
void prepare_for_listeners() {
  _Unwind_Backtrace([](_Unwind_Context*, void*) { return _URC_END_OF_STACK; }, nullptr);
}

Uncancellable::Uncancellable() { pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &state_); }

Uncancellable::~Uncancellable() { pthread_setcancelstate(state_, nullptr); }

}  // namespace leasehold::client
