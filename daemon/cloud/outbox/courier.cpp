#include "daemon/cloud/outbox/courier.hpp"

#include <algorithm>
#include <atomic>

#include "common/base/time_text.hpp"
#include "common/service/log.hpp"

namespace leasehold::cloud {
namespace {

constexpr int64_t errands_a_kind = 4;
constexpr Milliseconds dispatch_pause{200};
constexpr Seconds time_to_finish{2};
constexpr Seconds longest_pause = Hours(1);

}  // namespace

struct Courier::Errand {
  Errand(OutboxItem taken, const Delivery& how, Uptime now)
      : item(std::move(taken)),
        delivery(how),
        deadline(now + how.time_limit),
        thread([this](const std::stop_token& stop) { run(stop); }) {}

  void run(const std::stop_token& stop) {
    try {
      result = delivery.attempt(item, stop);
    } catch (const std::exception& error) {
      result = Error{"internal", error.what()};
    }
    if (!result && stop.stop_requested()) {
      result = fail("timeout", "it did not finish within {}", format_duration(delivery.time_limit));
    }
    is_done = true;
  }

  const OutboxItem item;
  const Delivery& delivery;
  const Uptime deadline;
  Result<Receipt> result = Receipt();  // read only once is_done
  std::atomic<bool> is_done = false;
  std::jthread thread;
};

Courier::Courier(Cloud& cloud, Deliveries deliveries)
    : cloud_(cloud), deliveries_(std::move(deliveries)) {
  dispatcher_.emplace(dispatch_pause, [this] {
    collect_errands();
    start_due_items();
  });
}

Courier::~Courier() {
  dispatcher_.reset();
  const auto is_done = [](const Errand& errand) { return errand.is_done.load(); };
  const auto give_up_at = std::chrono::steady_clock::now() + time_to_finish;
  while (!std::ranges::all_of(errands_, is_done) && std::chrono::steady_clock::now() < give_up_at) {
    std::this_thread::sleep_for(Milliseconds(10));
  }
  for (Errand& errand : errands_) {
    errand.thread.request_stop();
  }
  for (Errand& errand : errands_) {
    errand.thread.join();
    try {
      if (errand.result || errand.result.error().code != "timeout") {
        settle(errand);
      }
    } catch (const std::exception& error) {
      log::error("service.task_failed", "{}", error.what());
    }
  }
}

void Courier::start_due_items() {
  for (const auto& entry : deliveries_) {
    const std::string& kind = entry.first;
    auto running = std::ranges::count_if(
        errands_, [&](const Errand& errand) { return errand.item.kind == kind; });
    auto items = cloud_.read(
        [&](Work& work) { return due_items(work.database, kind, work.now, errands_a_kind); });
    for (OutboxItem& item : items) {
      const bool is_under_way = std::ranges::any_of(
          errands_, [&](const Errand& errand) { return errand.item.id == item.id; });
      if (!is_under_way && running++ < errands_a_kind) {
        errands_.emplace_back(std::move(item), entry.second, cloud_.clock().uptime());
      }
    }
  }
}

// If the disk fails, an errand stays on the list until it can be recorded, and is not made again.
void Courier::collect_errands() {
  for (auto errand = errands_.begin(); errand != errands_.end();) {
    if (errand->is_done) {
      settle(*errand);
      errand = errands_.erase(errand);
      continue;
    }
    if (cloud_.clock().uptime() >= errand->deadline) {
      errand->thread.request_stop();
    }
    ++errand;
  }
}

void Courier::settle(const Errand& errand) {
  const OutboxItem& item = errand.item;
  const Delivery& delivery = errand.delivery;
  const std::string error = errand.result ? "" : errand.result.error().message;
  const bool is_last = errand.result || item.attempts + 1 >= delivery.max_attempts;
  cloud_.apply({}, [&](Work& work) {
    if (is_last) {
      finish_item(work.database, item.id, error, work.now);
    } else {
      const Seconds pause = delivery.first_pause * (1 << std::min<int64_t>(item.attempts, 16));
      retry_item(work.database, item.id, error, work.now + std::min(pause, longest_pause));
    }
    if (delivery.record) {
      delivery.record(work, item, errand.result, is_last);
    }
  });
  if (!errand.result && is_last) {
    log::error("outbox.gave_up", "{} {} failed for the last time: {}", item.kind, item.id, error);
  } else if (!errand.result) {
    log::warning("outbox.failed", "{} {} failed: {}", item.kind, item.id, error);
  }
}

}  // namespace leasehold::cloud
