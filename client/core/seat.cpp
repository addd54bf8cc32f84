#include "client/core/seat.hpp"

#include <algorithm>

#include "common/crypto/digest.hpp"

namespace leasehold::client {
namespace {

// Timers stand still while the machine sleeps, so the clock is looked at this often.
constexpr Milliseconds longest_nap{1000};
// An app that is closing is not kept for long.
constexpr Seconds release_timeout{4};
constexpr Seconds retry_pause{2};

// What must differ for a reason to wait to be told again. A network error has timings in it.
std::string gist_of(const Error& error) {
  std::string gist = error.message;
  if (error.code == "unreachable") {
    std::erase_if(gist, [](char each) { return each >= '0' && each <= '9'; });
  }
  return gist;
}

}  // namespace

Json SeatView::to_json() const {
  const auto held = holding();
  Json status = held ? held->to_json(now) : Json::object({{"mode", "none"}});
  const auto& problem = keeper.problem();
  std::string_view state = "idle";
  if (keeper.holding() || problem) {
    state = !held ? "lost" : (problem ? "reconnecting" : "held");
  }
  return status.set("state", state)
      .set("problem",
           problem ? protocol::Warning{problem->code, problem->message}.to_json() : Json());
}

Seat::Seat(Setup setup, Notifier::Channel events)
    : setup_(std::move(setup)), events_(std::move(events)), supply_(setup_) {}

Seat::~Seat() {
  try {
    static_cast<void>(release());
  } catch (const std::exception&) {
    // The lease runs out by itself.
  }
}

void Seat::tell(std::optional<Notice> notice) {
  if (notice) {
    events_.post(std::move(*notice));
  }
}

Result<Holding> Seat::wait_for_holding(Uptime start, Uptime deadline) {
  const Preferences& preferences = setup_.preferences;
  std::string last_told;
  Seconds denial_pause = retry_pause;
  for (bool is_first = true;; is_first = false) {
    std::unique_lock lock(supply_mutex_);
    Errand errand = supply_.site().link().errand(line_);
    errand.deadline = std::min(errand.deadline, deadline);
    auto held = supply_.obtain(preferences.wait > Seconds(0), errand);
    const Milliseconds queue_pause = supply_.queue_pause();
    lock.unlock();
    if (held) {
      return held;
    }
    const Error& error = held.error();
    const bool queued = error.code == "queued";
    // Even an app that does not wait sits out an election, and asks again for a lost answer.
    const bool passing = error.code == "standby" || (error.code == "unreachable" && is_first);
    const Seconds allowed =
        passing ? std::max(preferences.wait, preferences.timeout - Seconds(1)) : preferences.wait;
    const Milliseconds left = start + allowed - setup_.uptime();
    const Trouble trouble = trouble_of(error);
    if (left <= Milliseconds(0) ||
        (trouble != Trouble::no_seat && trouble != Trouble::unreachable)) {
      return Error{queued ? "no_seats" : error.code, error.message};
    }
    const std::string gist = gist_of(error);
    if (preferences.wait > Seconds(0) && std::exchange(last_told, gist) != gist) {
      tell(Notice{Event::queued, error});
    }
    Milliseconds pause = passing ? Milliseconds(250) : retry_pause;
    if (queued) {
      pause = queue_pause;
    } else if (trouble == Trouble::no_seat) {
      // Not even a place in the queue: the request may never fit.
      pause = std::exchange(denial_pause, std::min(denial_pause * 2, longest_denial_pause));
    }
    if (!line_.pause(std::min(left, pause))) {
      return Line::cut_error();
    }
  }
}

Status Seat::acquire() {
  const Preferences& preferences = setup_.preferences;
  const Uptime start = setup_.uptime();
  const Uptime deadline = start + preferences.wait + preferences.timeout;
  // The last moments are kept for giving back a seat whose grant did not arrive in time.
  const Milliseconds kept = std::min(Milliseconds(preferences.timeout) / 5, Milliseconds(500));
  auto held = wait_for_holding(start, deadline - kept);
  if (!held) {
    if (!line_.is_cut()) {
      static_cast<void>(release_supply(deadline));
    }
    return held.error();
  }
  const std::lock_guard lock(mutex_);
  if (line_.is_cut()) {
    return Line::cut_error();
  }
  tell(keeper_.granted(std::move(*held), setup_.uptime()));
  if (!renewer_.joinable()) {
    renewer_ = start_quiet_thread([this] { keep(); });
  }
  return {};
}

void Seat::keep() {
  for (Milliseconds nap{0}; line_.pause(nap);) {
    try {
      std::unique_lock lock(mutex_);
      const Uptime now = setup_.uptime();
      tell(keeper_.tick(now));
      const Uptime due = keeper_.next_try();
      nap = std::clamp(std::min(due, keeper_.live_until(now).value_or(due)) - now, Milliseconds(0),
                       longest_nap);
      lock.unlock();
      if (now >= due) {
        renew();
      }
    } catch (const std::exception& fault) {
      const std::lock_guard lock(mutex_);
      tell(keeper_.failed({"internal", fault.what()}, setup_.uptime(), Seconds(0), 0));
    }
  }
}

void Seat::renew() {
  const std::lock_guard supply_lock(supply_mutex_);
  Errand errand = supply_.site().link().errand(line_);
  const SeatView before = view();
  errand.patience = before.keeper.patience(supply_.lifetime(), errand.patience);
  if (const auto held = before.holding(); held && held->ends && !held->is_stored()) {
    errand.deadline = std::min(errand.deadline, *held->ends);  // so that a loss is told on time
  }
  // A seat that is taken again waits its turn, or those in the queue would always come first.
  auto held = supply_.obtain(true, errand);
  const std::lock_guard lock(mutex_);
  const Uptime now = setup_.uptime();
  if (line_.is_cut()) {
    return;
  }
  if (held) {
    tell(keeper_.granted(std::move(*held), now));
    return;
  }
  tell(keeper_.failed(held.error(), now, supply_.lifetime(), crypto::random_fraction()));
  if (held.error().code == "queued") {
    keeper_.try_again_at(now + supply_.queue_pause());
  }
}

Status Seat::release_supply(Uptime deadline) {
  const std::lock_guard supply_lock(supply_mutex_);
  Line last_word;
  Errand errand = supply_.site().link().errand(last_word).cut_to(setup_.uptime(), release_timeout);
  errand.deadline = std::min(errand.deadline, deadline);
  return supply_.release(errand);
}

Status Seat::release() {
  line_.cut();
  events_.close();
  std::unique_lock lock(mutex_);
  std::thread renewer = std::move(renewer_);
  lock.unlock();
  if (renewer.joinable()) {
    renewer.join();
  }
  lock.lock();
  keeper_ = Keeper();
  lock.unlock();
  return release_supply(Uptime::max());
}

SeatView Seat::view() const {
  const std::lock_guard lock(mutex_);
  return {keeper_, setup_.uptime()};
}

Status Seat::check() const {
  const SeatView now = view();
  if (now.mode()) {
    return {};
  }
  if (line_.is_cut()) {
    return Line::cut_error();
  }
  return now.keeper.problem().value_or(Error{"unreachable", "the lease is being renewed"});
}

void Seat::renew_soon() {
  const std::lock_guard lock(mutex_);
  keeper_.try_again_at(setup_.uptime());
}

Result<Holding> Seat::borrow(Seconds length) {
  const std::lock_guard supply_lock(supply_mutex_);
  LEASEHOLD_TRY(held, supply_.borrow(length, line_));
  const std::lock_guard lock(mutex_);
  if (renewer_.joinable()) {
    tell(keeper_.granted(held, setup_.uptime()));
  }
  return held;
}

Result<bool> Seat::give_back() {
  std::unique_lock supply_lock(supply_mutex_);
  auto returned = supply_.give_back(line_);
  supply_lock.unlock();
  if (view().keeper.holding()) {
    renew();
  }
  return returned;
}

Result<Usage> Seat::report_usage(const std::string& metric, int64_t value) {
  SiteSession& site = supply_.site();
  return site.report_usage(metric, value, site.link().errand(line_));
}

}  // namespace leasehold::client
