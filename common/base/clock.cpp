#include "common/base/clock.hpp"

#include "common/base/system.hpp"

namespace leasehold {
namespace {

class SystemClock final : public Clock {
 public:
  [[nodiscard]] PreciseTime precise_now() const override {
    return std::chrono::floor<Milliseconds>(std::chrono::system_clock::now());
  }
  [[nodiscard]] Uptime uptime() const override { return time_since_boot(); }
};

}  // namespace

const Clock& system_clock() {
  static const auto* const clock = new SystemClock();  // threads may read it as the process exits
  return *clock;
}

}  // namespace leasehold
