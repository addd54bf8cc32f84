#include "daemon/site/store/journal.hpp"

#include <algorithm>
#include <future>

#include "common/service/log.hpp"

namespace leasehold::site {
namespace {

constexpr Milliseconds retry_pause{500};

// A commit costs about as much processor time as several requests. So after one that was shared by
// this many, the writer lets more gather. A request that comes alone never waits.
constexpr size_t busy_batch = 3;
constexpr std::chrono::microseconds gathering_time{500};

// Runs `start` with a callback, and waits for that to be called.
template <typename Start>
bool await_outcome(Start start) {
  const auto outcome = std::make_shared<std::promise<bool>>();
  auto future = outcome->get_future();
  start([outcome](bool durable) { outcome->set_value(durable); });
  return future.get();
}

}  // namespace

Milliseconds Journal::writing_for() const {
  const Uptime since = writing_since_;
  return since == Uptime(0) ? Milliseconds(0) : system_clock().uptime() - since;
}

void Journal::start() {
  if (const auto obstacle = store_.obstacle()) {
    const std::lock_guard lock(mutex_);
    fail_all(obstacle->message);  // nobody is waiting yet
  }
  writer_ = std::thread([this] { run(); });
}

Journal::~Journal() { stop(); }

void Journal::stop() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  wake_.notify_one();
  if (writer_.joinable()) {
    writer_.join();
  }
}

Journal::Ticket Journal::append(std::vector<Record> records) {
  std::unique_lock lock(mutex_);
  const Ticket ticket = ++last_ticket_;
  const bool was_idle = groups_.empty();
  groups_.push_back({ticket, std::move(records)});
  lock.unlock();
  if (was_idle) {
    wake_.notify_one();
  }
  return ticket;
}

Status Journal::commit(std::vector<Record> records) {
  const bool written = await_outcome([&](Callback callback) {
    const std::lock_guard lock(mutex_);
    if (stopped_) {
      callback(false);
      return;
    }
    groups_.push_back({++last_ticket_, std::move(records), std::move(callback)});
    retry_now_ = true;
    wake_.notify_one();
  });
  return written ? Status() : fail("storage_failed", "nothing was changed: {}", failure());
}

void Journal::when_durable(Ticket ticket, Callback callback) {
  std::unique_lock lock(mutex_);
  const bool durable = is_durable(ticket);
  if (!durable && takes_more()) {
    waiters_.emplace_back(ticket, std::move(callback));
    return;
  }
  lock.unlock();
  callback(durable);
}

Status Journal::wait(Ticket ticket) {
  const bool written = await_outcome([&](Callback done) { when_durable(ticket, std::move(done)); });
  return written ? Status() : fail("storage_failed", "it could not be stored: {}", failure());
}

std::string Journal::failure() const {
  const std::lock_guard lock(mutex_);
  return !failing_ && is_stalled() ? "the storage does not answer" : failure_;
}

std::vector<const Record*> Journal::next_batch(size_t& groups) const {
  std::vector<const Record*> batch;
  for (groups = 0; groups < groups_.size(); ++groups) {
    const auto& records = groups_[groups].records;
    if (groups > 0 && batch.size() + records.size() > store_.batch_limit()) {
      break;
    }
    for (const Record& record : records) {
      batch.push_back(&record);
    }
  }
  return batch;
}

std::vector<Journal::Callback> Journal::settle(size_t groups) {
  std::vector<Callback> callbacks;
  for (; groups > 0; --groups) {
    durable_ = groups_.front().ticket;
    if (groups_.front().on_outcome) {
      callbacks.push_back(std::move(groups_.front().on_outcome));
    }
    groups_.pop_front();
  }
  std::erase_if(waiters_, [&](auto& waiter) {
    if (is_durable(waiter.first)) {
      callbacks.push_back(std::move(waiter.second));
    }
    return is_durable(waiter.first);
  });
  if (failing_.exchange(false)) {
    log::info("storage.recovered", "writes succeed again");
  }
  return callbacks;
}

std::vector<Journal::Callback> Journal::fail_all(const std::string& cause) {
  std::vector<Callback> callbacks;
  for (Group& group : groups_) {
    if (group.on_outcome) {
      callbacks.push_back(std::exchange(group.on_outcome, nullptr));
      group.records.clear();
    }
  }
  for (auto& waiter : std::exchange(waiters_, {})) {
    callbacks.push_back(std::move(waiter.second));
  }
  failure_ = cause;
  if (!failing_.exchange(true) && !stopping_) {
    log::error("storage.failed", "{}; no new seats are granted until this is mended", cause);
  }
  return callbacks;
}

void Journal::run() {
  // Recovery is believed only once something has been written. This always writes.
  const auto probe = [] {
    return Record(ValueChange{"write_probe", std::to_string(system_clock().uptime().count())});
  };
  std::unique_lock lock(mutex_);
  bool is_busy = false;
  while (!stopped_) {
    if (failing_) {
      wake_.wait_for(lock, retry_pause, [&] { return stopping_ || retry_now_; });
    } else {
      wake_.wait(lock, [&] { return stopping_ || !groups_.empty(); });
    }
    if (is_busy && !stopping_) {
      wake_.wait_for(lock, gathering_time, [&] { return stopping_; });
    }
    retry_now_ = false;
    size_t groups = 0;
    std::vector<const Record*> batch = next_batch(groups);
    is_busy = groups >= busy_batch;
    std::optional<Record> test_write;
    if (failing_ && batch.empty()) {
      batch.push_back(&test_write.emplace(probe()));
    }
    lock.unlock();
    writing_since_ = system_clock().uptime();
    std::optional<std::string> cause;
    try {
      if (!batch.empty()) {
        store_.write(batch);
      }
    } catch (const std::exception& error) {
      cause = error.what();
    }
    if (const Milliseconds took = writing_for(); took >= stall_warning) {
      log::warning("storage.stalled", "a write took {} s", took / Seconds(1));
    }
    writing_since_ = Uptime(0);
    lock.lock();
    const std::vector<Callback> callbacks = cause ? fail_all(*cause) : settle(groups);
    stopped_ = stopping_ && (cause || groups_.empty());
    if (stopped_ && !cause) {
      fail_all("the daemon is stopping");  // nobody is left waiting; this turns later ones away
    }
    lock.unlock();
    for (const Callback& callback : callbacks) {
      callback(!cause);
    }
    lock.lock();
  }
}

}  // namespace leasehold::site
