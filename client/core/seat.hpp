#pragma once

#include <mutex>

#include "client/core/chore.hpp"
#include "client/core/notifier.hpp"
#include "client/core/supply.hpp"

namespace leasehold::client {

// A seat as it stands at one moment.
struct SeatView {
  Keeper keeper;
  Uptime now{0};

  [[nodiscard]] std::optional<protocol::Mode> mode() const { return keeper.mode(now); }
  // Nothing unless it is in force.
  [[nodiscard]] std::optional<Holding> holding() const {
    return mode() ? keeper.holding() : std::nullopt;
  }
  [[nodiscard]] Json to_json() const;
};

// One app's seat, from acquire() to release(), renewed in the background. It is used once. Every
// method is safe from any thread, and from the listener.
class Seat {
 public:
  explicit Seat(Setup setup, Notifier::Channel events = {});
  ~Seat();

  // Blocks for at most the preferences' `wait` and `timeout`. release() cuts it short. If it fails,
  // it has tried to leave no seat and no place in a queue behind.
  Status acquire();

  // Fails if the site could not be told; the seat is then free once its lease ends. It does not
  // wait for the listener.
  Status release();
  // The first half of that: ends every call and wait, and returns at once.
  void interrupt();

  // The same for all seats that have the same servers.
  [[nodiscard]] const std::string& site_name() const { return site_name_; }

  [[nodiscard]] SeatView view() const;
  // Why a seat that was acquired is not in force now.
  [[nodiscard]] Status check() const;

  // These work with or without acquire().
  Result<Holding> borrow(Seconds length);
  Result<bool> give_back();
  Result<Usage> report_usage(const std::string& metric, int64_t value);

  // Looks again at what is stored, without waiting for the next renewal.
  void renew_soon();

 private:
  Result<Holding> wait_for_holding(Uptime start, Uptime deadline);
  Status release_supply(Uptime deadline);
  std::unique_lock<std::mutex> lock_supply();
  Status plan();
  bool look_at_clock();
  void keep();
  void renew();
  void tell(std::optional<Notice> notice);

  const Setup setup_;
  const std::string site_name_;
  Line line_;
  Notifier::Channel events_;

  std::mutex supply_mutex_;  // held across exchanges, each of which has a deadline; taken first
  Supply supply_;

  mutable std::mutex mutex_;
  Keeper keeper_;
  bool is_kept_ = false;

  Chore renewal_;
  Chore expiry_;  // so that a loss is told on time, while renewals wait for the site
};

}  // namespace leasehold::client
