#include "client/core/seat.hpp"

#include <algorithm>
#include <utility>

#include "client/core/parting.hpp"
#include "client/platform/fork_gate.hpp"
#include "common/base/text.hpp"
#include "common/crypto/digest.hpp"

namespace leasehold::client {
namespace {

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
    : setup_(std::move(setup)),
      site_name_("site " + join(setup_.preferences.servers, " ")),
      events_(std::move(events)),
      supply_(setup_),
      renewal_([this] { keep(); }, site_name_),
      expiry_([this] { look_at_clock(); }) {}

Seat::~Seat() {
  try {
    static_cast<void>(release());
  } catch (const std::exception&) {
    // The lease runs out by itself.
  }
}

std::unique_lock<std::mutex> Seat::lock_supply() {
  const Idle idle;
  return std::unique_lock(supply_mutex_);
}

// With mutex_ held.
Status Seat::plan() {
  if (!is_kept_) {
    return {};
  }
  const Uptime now = setup_.uptime();
  LEASEHOLD_CHECK(renewal_.run_in(keeper_.next_try() - now));
  const auto end = keeper_.live_until(now);
  return end ? expiry_.run_in(*end - now) : Status();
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
    auto lock = lock_supply();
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
      return queued ? Error{"no_seats", error.message} : error;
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
  note_answer(site_name_);
  const std::lock_guard lock(mutex_);
  if (line_.is_cut()) {
    return Line::cut_error();
  }
  tell(keeper_.granted(std::move(*held), setup_.uptime()));
  is_kept_ = true;
  return plan();
}

// True if a renewal is due.
bool Seat::look_at_clock() {
  const Busy busy;
  const std::lock_guard lock(mutex_);
  const Uptime now = setup_.uptime();
  tell(keeper_.tick(now));
  plan().or_throw();
  return now >= keeper_.next_try();
}

void Seat::keep() {
  const Busy busy;
  try {
    if (look_at_clock()) {
      renew();
    }
  } catch (const std::exception& fault) {
    const std::lock_guard lock(mutex_);
    tell(keeper_.failed({"internal", fault.what()}, setup_.uptime(), Seconds(0), 0));
    plan().or_throw();
  }
}

void Seat::renew() {
  const auto supply_lock = lock_supply();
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
    note_answer(site_name_);
    tell(keeper_.granted(std::move(*held), now));
  } else {
    tell(keeper_.failed(held.error(), now, supply_.lifetime(), crypto::random_fraction()));
  }
  if (!held && held.error().code == "queued") {
    keeper_.try_again_at(now + supply_.queue_pause());
  }
  plan().or_throw();
}

Status Seat::release_supply(Uptime deadline) {
  const auto supply_lock = lock_supply();
  Line last_word;
  const Uptime start = setup_.uptime();
  Errand errand = supply_.site().link().errand(last_word).cut_to(start, parting_time);
  errand.deadline = std::min({errand.deadline, deadline, parting_deadline(site_name_, start)});
  Status released = supply_.release(errand);
  if (!released) {
    note_silence(site_name_, start, setup_.uptime());
  }
  return released;
}

void Seat::interrupt() {
  line_.cut();
  events_.close();
}

Status Seat::release() {
  interrupt();
  renewal_.stop();
  expiry_.stop();
  std::unique_lock lock(mutex_);
  keeper_ = Keeper();
  is_kept_ = false;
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
  plan().or_throw();
}

Result<Holding> Seat::borrow(Seconds length) {
  const auto supply_lock = lock_supply();
  LEASEHOLD_TRY(held, supply_.borrow(length, line_));
  const std::lock_guard lock(mutex_);
  if (is_kept_) {
    tell(keeper_.granted(held, setup_.uptime()));
  }
  LEASEHOLD_CHECK(plan());
  return held;
}

Result<bool> Seat::give_back() {
  auto supply_lock = lock_supply();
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
