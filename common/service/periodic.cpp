#include "common/service/periodic.hpp"

#include "common/service/log.hpp"

namespace leasehold::service {

Periodic::Periodic(Milliseconds pause, std::function<void()> task)
    : thread_([this, pause, task = std::move(task)] { run(pause, task); }) {}

Periodic::~Periodic() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  changed_.notify_one();
  thread_.join();
}

void Periodic::wake() {
  const std::lock_guard lock(mutex_);
  woken_ = true;
  changed_.notify_one();
}

void Periodic::run(Milliseconds pause, const std::function<void()>& task) {
  for (;;) {
    try {
      task();
    } catch (const std::exception& error) {
      log::error("service.task_failed", "{}", error.what());
    }
    std::unique_lock lock(mutex_);
    changed_.wait_for(lock, pause, [&] { return woken_ || stopping_; });
    if (stopping_) {
      return;
    }
    woken_ = false;
  }
}

}  // namespace leasehold::service
