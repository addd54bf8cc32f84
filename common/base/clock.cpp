#include "common/base/clock.hpp"

#include <ctime>

namespace leasehold {
namespace {

Milliseconds read_clock(clockid_t id) {
  timespec value{};
  clock_gettime(id, &value);
  return Seconds(value.tv_sec) + Milliseconds(value.tv_nsec / 1'000'000);
}

class SystemClock final : public Clock {
 public:
  [[nodiscard]] PreciseTime precise_now() const override {
    return PreciseTime(read_clock(CLOCK_REALTIME));
  }
  [[nodiscard]] Uptime uptime() const override { return read_clock(CLOCK_BOOTTIME); }
};

}  // namespace

const Clock& system_clock() {
  static const auto* const clock = new SystemClock();  // threads may read it as the process exits
  return *clock;
}

}  // namespace leasehold
