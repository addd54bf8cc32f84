#pragma once

#include <deque>
#include <functional>
#include <map>
#include <set>
#include <unordered_map>

#include "daemon/site/seats/seat_request.hpp"

namespace leasehold::site {

struct Waiter {
  Digest holder;
  Client client;
  std::string license_id;
  std::string feature;
  int64_t count = 1;
  Time since;
  Uptime deadline{0};  // it drops out unless it asks again by then
};

// Those who wait for one product's seats, first come first served. A waiter is only an entry here:
// it asks again after the pause that it was told, and holds no thread or connection.
class WaitQueue {
 public:
  static constexpr size_t max_waiters = 20'000;

  struct Place {
    int64_t position;
    Seconds retry_in;
  };

  // Joins, or keeps the place that the holder has. Nothing if the queue is full.
  std::optional<Place> wait(const SeatRequest& request, int64_t count, const Moment& moment);
  bool leave(const Digest& holder);
  void drop_overdue(Uptime now);

  // The seats wanted by those ahead of `holder` (everyone, if it is not waiting) for whom
  // `competes` is true. Counting stops once it is past `enough`.
  [[nodiscard]] int64_t wanted_ahead(const Digest& holder, int64_t enough,
                                     const std::function<bool(const Waiter&)>& competes) const;

  [[nodiscard]] bool contains(const Digest& holder) const { return ticket_of_.contains(holder); }
  [[nodiscard]] size_t size() const { return waiters_.size(); }
  // By ticket, which is the order of arrival.
  [[nodiscard]] const std::map<int64_t, Waiter>& waiters() const { return waiters_; }

 private:
  std::map<int64_t, Waiter> waiters_;
  std::deque<int64_t> tickets_;  // the same order, for finding a position by bisection
  std::unordered_map<Digest, int64_t, Digest::Hash> ticket_of_;
  std::set<std::pair<Uptime, int64_t>> deadlines_;
  int64_t last_ticket_ = 0;
};

}  // namespace leasehold::site
