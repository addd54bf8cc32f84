#include "client/cli/acquisition.hpp"

#include "client/platform/thread.hpp"

namespace leasehold::client {

Acquisition::Acquisition(Setup setup, Notifier::Channel events)
    : seat_(std::move(setup), std::move(events)) {
  const auto task =
      std::make_shared<std::packaged_task<Status()>>([this] { return seat_.acquire(); });
  outcome_ = task->get_future();
  start_thread([task] { (*task)(); }).or_throw();
}

Acquisition::~Acquisition() {
  seat_.interrupt();
  outcome_.wait();
}

std::optional<Status> Acquisition::outcome(Milliseconds patience) const {
  return outcome_.wait_for(patience) == std::future_status::ready ? std::optional(outcome_.get())
                                                                  : std::nullopt;
}

}  // namespace leasehold::client
