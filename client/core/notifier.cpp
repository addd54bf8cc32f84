#include "client/core/notifier.hpp"

#include <condition_variable>
#include <csignal>
#include <deque>
#include <mutex>

namespace leasehold::client {

std::thread start_quiet_thread(std::function<void()> work) {
  sigset_t all;
  sigset_t before;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &before);
  const std::unique_ptr<sigset_t, void (*)(sigset_t*)> restore(
      &before, [](sigset_t* mask) { pthread_sigmask(SIG_SETMASK, mask, nullptr); });
  return std::thread(std::move(work));
}

struct Notifier::Mailbox {
  Listener listener;

  std::mutex mutex;
  std::condition_variable changed;
  std::deque<Notice> notices;
  bool stopped = false;
  std::thread thread;

  void deliver() {
    std::unique_lock lock(mutex);
    for (;;) {
      changed.wait(lock, [this] { return stopped || !notices.empty(); });
      if (stopped) {
        return;
      }
      const Notice notice = std::move(notices.front());
      notices.pop_front();
      lock.unlock();
      listener(notice);
      lock.lock();
    }
  }
};

Notifier::Notifier(Listener listener) : mailbox_(std::make_shared<Mailbox>()) {
  mailbox_->listener = std::move(listener);
  if (mailbox_->listener) {
    mailbox_->thread = start_quiet_thread([mailbox = mailbox_] { mailbox->deliver(); });
  }
}

void Notifier::post(Notice notice) {
  constexpr size_t most_waiting = 64;
  const std::lock_guard lock(mailbox_->mutex);
  if (mailbox_->notices.size() == most_waiting) {
    mailbox_->notices.pop_front();
  }
  mailbox_->notices.push_back(std::move(notice));
  mailbox_->changed.notify_one();
}

void Notifier::stop(bool wait) {
  std::unique_lock lock(mailbox_->mutex);
  mailbox_->stopped = true;
  mailbox_->changed.notify_one();
  std::thread thread = std::move(mailbox_->thread);
  lock.unlock();
  if (!thread.joinable()) {
    return;
  }
  if (wait && thread.get_id() != std::this_thread::get_id()) {
    thread.join();
  } else {
    thread.detach();
  }
}

}  // namespace leasehold::client
