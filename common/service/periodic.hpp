#pragma once

#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>

#include "common/base/clock.hpp"

namespace leasehold::service {

// A thread that runs a task at once, and again after each pause, until it is destroyed. An
// exception from the task is logged and does not end it.
class Periodic {
 public:
  Periodic(Milliseconds pause, std::function<void()> task);
  ~Periodic();

  // Cuts the present or the next pause short.
  void wake();

 private:
  void run(Milliseconds pause, const std::function<void()>& task);

  std::mutex mutex_;
  std::condition_variable changed_;
  bool woken_ = false;
  bool stopping_ = false;

  std::thread thread_;
};

}  // namespace leasehold::service
