#pragma once

#include <cstdint>

// The app's process, as far as the library must know of it.
namespace leasehold::client {

// Differs in a child of fork().
int64_t process_id();

// True once the system has ended the other threads, which Windows does before it runs the
// destructors of DLLs. Nothing may then be waited for.
bool is_process_ending();

// Call before a listener is first called.
void prepare_for_listeners();

// Puts off pthread_cancel: the app's unwinder cannot be trusted with our frames, nor C libraries
// with being left half way.
class Uncancellable {
 public:
  Uncancellable();
  Uncancellable(const Uncancellable&) = delete;
  ~Uncancellable();

 private:
  int state_ = 0;
};

}  // namespace leasehold::client
