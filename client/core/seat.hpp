#pragma once

#include <mutex>
#include <thread>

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
  void keep();
  void renew();
  void tell(std::optional<Notice> notice);

  const Setup setup_;
  Line line_;
  Notifier::Channel events_;

  std::mutex supply_mutex_;  // held across exchanges, each of which has a deadline; taken first
  Supply supply_;

  mutable std::mutex mutex_;
  Keeper keeper_;
  std::thread renewer_;
};

}  // namespace leasehold::client
