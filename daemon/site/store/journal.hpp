#pragma once

#include <atomic>
#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <thread>

#include "daemon/site/store/record.hpp"

namespace leasehold::site {

// Takes records in order, and has one writer that commits all that is waiting in one transaction,
// so that many answers share one sync to disk. Safe from any thread.
//
// When a write fails, everyone waiting is told so at once. Appended records stay in line, and are
// tried again until the store recovers: they describe what has already happened in memory.
class Journal {
 public:
  using Ticket = uint64_t;
  // Called once, on the writer's thread or at once; true if the records are durable.
  using Callback = std::function<void(bool)>;

  // A write that has taken this long is a warning. After the second, nothing new waits for it.
  static constexpr Seconds stall_warning{3};
  static constexpr Seconds stall_patience{10};

  explicit Journal(JournalStore& store) : store_(store) {}
  ~Journal();

  // Until this, records only wait, and the store is the caller's to read.
  void start();

  // The records of one call are written together.
  Ticket append(std::vector<Record> records);

  // Writes the records and waits. If that fails they are dropped, so the caller changes its memory
  // only afterwards. The code is "storage_failed".
  Status commit(std::vector<Record> records);

  void when_durable(Ticket ticket, Callback callback);
  Status wait(Ticket ticket);
  [[nodiscard]] bool is_durable(Ticket ticket) const { return ticket <= durable_; }

  [[nodiscard]] bool is_failing() const { return failing_; }
  [[nodiscard]] bool is_stalled() const { return writing_for() >= stall_warning; }
  [[nodiscard]] bool takes_more() const { return !failing_ && writing_for() < stall_patience; }
  // The cause, while it is failing.
  [[nodiscard]] std::string failure() const;

  // Writes what is waiting, if it can, and ends the writer. Everything later fails.
  void stop();

 private:
  struct Group {
    Ticket ticket;
    std::vector<Record> records;
    Callback on_outcome;  // set by commit(); such a group is tried once
  };

  void run();
  [[nodiscard]] Milliseconds writing_for() const;
  std::vector<const Record*> next_batch(size_t& groups) const;
  std::vector<Callback> settle(size_t groups);
  std::vector<Callback> fail_all(const std::string& cause);

  JournalStore& store_;
  std::atomic<Ticket> durable_ = 0;
  std::atomic<bool> failing_ = false;
  std::atomic<Uptime> writing_since_ = Uptime(0);  // 0 between writes

  mutable std::mutex mutex_;
  std::condition_variable wake_;
  std::deque<Group> groups_;  // references stay good while others are added
  std::vector<std::pair<Ticket, Callback>> waiters_;
  Ticket last_ticket_ = 0;
  std::string failure_;
  bool retry_now_ = false;
  bool stopping_ = false;
  bool stopped_ = false;

  std::thread writer_;
};

}  // namespace leasehold::site
