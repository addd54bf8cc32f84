#pragma once

#include <functional>
#include <memory>
#include <thread>

#include "client/core/keeper.hpp"

namespace leasehold::client {

// It must not throw.
using Listener = std::function<void(const Notice&)>;

// Starts a thread that takes none of the app's signals.
std::thread start_quiet_thread(std::function<void()> work);

// Calls a listener in order, on a thread of its own, so that one which shows a dialog holds up no
// renewal.
class Notifier {
 public:
  explicit Notifier(Listener listener);
  Notifier(const Notifier&) = delete;
  ~Notifier() { stop(true); }

  void post(Notice notice);

  // Drops the notices that are waiting. With `wait`, a call under way is waited for, unless this is
  // that call.
  void stop(bool wait);

 private:
  struct Mailbox;

  std::shared_ptr<Mailbox> mailbox_;  // the thread may outlive this
};

}  // namespace leasehold::client
