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
  struct Letter {
    std::weak_ptr<const Listener> listener;  // gone once its channel is closed
    Notice notice;

    void deliver() const {
      try {
        if (const auto present = listener.lock()) {
          (*present)(notice);
        }
      } catch (...) {
        // On the library's thread it would end the app.
      }
    }
  };

  std::mutex mutex;
  std::condition_variable changed;
  std::deque<Letter> letters;
  bool stopped = false;
  std::thread thread;

  void deliver() {
    std::unique_lock lock(mutex);
    for (;;) {
      changed.wait(lock, [this] { return stopped || !letters.empty(); });
      if (stopped) {
        return;
      }
      const Letter letter = std::move(letters.front());
      letters.pop_front();
      lock.unlock();
      letter.deliver();
      lock.lock();
    }
  }
};

void Notifier::Channel::post(Notice notice) {
  constexpr size_t most_waiting = 64;
  if (!mailbox_) {
    return;
  }
  const std::lock_guard lock(mailbox_->mutex);
  if (mailbox_->letters.size() == most_waiting) {
    mailbox_->letters.pop_front();
  }
  mailbox_->letters.push_back({listener_, std::move(notice)});
  mailbox_->changed.notify_one();
}

void Notifier::Channel::close() {
  if (mailbox_) {
    const std::lock_guard lock(mailbox_->mutex);
    listener_.reset();
  }
}

Notifier::Notifier() : mailbox_(std::make_shared<Mailbox>()) {}

Notifier::Channel Notifier::open(Listener listener) {
  Channel channel;
  const std::lock_guard lock(mailbox_->mutex);
  if (!listener || mailbox_->stopped) {
    return channel;
  }
  if (!mailbox_->thread.joinable()) {
    mailbox_->thread = start_quiet_thread([mailbox = mailbox_] { mailbox->deliver(); });
  }
  channel.mailbox_ = mailbox_;
  channel.listener_ = std::make_shared<const Listener>(std::move(listener));
  return channel;
}

void Notifier::stop() {
  std::unique_lock lock(mailbox_->mutex);
  mailbox_->stopped = true;
  mailbox_->changed.notify_one();
  std::thread thread = std::move(mailbox_->thread);
  lock.unlock();
  if (thread.get_id() == std::this_thread::get_id()) {
    thread.detach();
  } else if (thread.joinable()) {
    thread.join();
  }
}

}  // namespace leasehold::client
