#pragma once

#include <functional>
#include <list>
#include <map>
#include <stop_token>
#include <string>

#include "common/service/periodic.hpp"
#include "daemon/cloud/licensing/cloud.hpp"
#include "daemon/cloud/store/outbox.hpp"

namespace leasehold::cloud {

// What an attempt did: a word for programs, and a sentence for people.
struct Receipt {
  std::string outcome;
  std::string detail;
};

// How one kind of outbox item is carried out.
struct Delivery {
  // Runs on a thread of its own, with no lock held. It must return soon once asked to stop.
  std::function<Result<Receipt>(const OutboxItem&, const std::stop_token&)> attempt;
  // Optional. Runs in the transaction that records the attempt; `is_last` if none will follow.
  std::function<void(Work&, const OutboxItem&, const Result<Receipt>&, bool is_last)> record;
  int64_t max_attempts = 8;
  Seconds first_pause{10};  // each later one is twice the last, up to an hour
  Seconds time_limit{60};   // of one attempt
};

using Deliveries = std::map<std::string, Delivery, std::less<>>;

// Carries out the items in the outbox for as long as it lives. Each kind has a few threads to
// itself, so one that hangs holds up no other.
class Courier {
 public:
  Courier(Cloud& cloud, Deliveries deliveries);
  // Gives attempts under way a moment to finish. One that is then cut off is not counted, and is
  // made again at the next start.
  ~Courier();

 private:
  struct Errand;

  void start_due_items();
  void collect_errands();
  void settle(const Errand& errand);

  Cloud& cloud_;
  const Deliveries deliveries_;
  std::list<Errand> errands_;  // only the dispatcher's thread touches the list
  std::optional<service::Periodic> dispatcher_;
};

}  // namespace leasehold::cloud
