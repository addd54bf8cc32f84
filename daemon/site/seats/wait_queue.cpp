#include "daemon/site/seats/wait_queue.hpp"

#include <algorithm>

namespace leasehold::site {

std::optional<WaitQueue::Place> WaitQueue::wait(const SeatRequest& request, int64_t count,
                                                const Moment& moment) {
  const Digest holder = request.holder();
  if (!contains(holder)) {
    if (size() >= max_waiters) {
      return std::nullopt;
    }
    ticket_of_[holder] = ++last_ticket_;
    tickets_.push_back(last_ticket_);
    waiters_[last_ticket_] = {.holder = holder, .client = request.client, .since = moment.now};
  }
  const int64_t ticket = ticket_of_.at(holder);
  const int64_t position = std::ranges::lower_bound(tickets_, ticket) - tickets_.begin() + 1;
  // Those far back ask less often, which bounds the load of a long queue.
  const Seconds retry_in(std::min<int64_t>(1 + position / 25, 30));

  Waiter& waiter = waiters_.at(ticket);
  deadlines_.erase({waiter.deadline, ticket});
  waiter.license_id = request.license_id;
  waiter.feature = request.feature;
  waiter.count = count;
  waiter.deadline = moment.uptime + 2 * retry_in + Seconds(8);
  deadlines_.emplace(waiter.deadline, ticket);
  return Place{position, retry_in};
}

bool WaitQueue::leave(const Digest& holder) {
  const auto found = ticket_of_.find(holder);
  if (found == ticket_of_.end()) {
    return false;
  }
  const int64_t ticket = found->second;
  ticket_of_.erase(found);
  deadlines_.erase({waiters_.at(ticket).deadline, ticket});
  tickets_.erase(std::ranges::lower_bound(tickets_, ticket));
  waiters_.erase(ticket);
  return true;
}

void WaitQueue::drop_overdue(Uptime now) {
  while (!deadlines_.empty() && deadlines_.begin()->first <= now) {
    leave(waiters_.at(deadlines_.begin()->second).holder);
  }
}

int64_t WaitQueue::wanted_ahead(const Digest& holder, int64_t enough,
                                const std::function<bool(const Waiter&)>& competes) const {
  int64_t wanted = 0;
  for (const auto& [ticket, waiter] : waiters_) {
    if (waiter.holder == holder || wanted > enough) {
      break;
    }
    wanted += competes(waiter) ? waiter.count : 0;
  }
  return wanted;
}

}  // namespace leasehold::site
