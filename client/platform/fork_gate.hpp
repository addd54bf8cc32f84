#pragma once

#include "common/base/clock.hpp"

// A child of fork() inherits every lock as it was, but not the thread that would have unlocked it.
// OpenSSL, libcurl, glibc and each static's first use all take locks. So the library works only
// while it is Busy, and the app's fork() waits until no other thread is.
//
// A Busy thread must be Idle while it waits for the network, a timer or another thread. It must not
// stop being Idle with a lock that a Busy thread may be waiting for.
namespace leasehold::client {

// They nest.
class Busy {
 public:
  // After `patience`, fork() takes the thread to be stuck in the kernel, as on a dead file server,
  // and goes ahead.
  explicit Busy(Milliseconds patience = Seconds(1));
  Busy(const Busy&) = delete;
  ~Busy();
};

// Does nothing on a thread that is not Busy.
class Idle {
 public:
  Idle();
  Idle(const Idle&) = delete;
  ~Idle();

 private:
  int depth_;
};

}  // namespace leasehold::client
