#pragma once

#include <mutex>
#include <optional>
#include <string>
#include <unordered_map>

#include "common/base/clock.hpp"
#include "common/http/server/message.hpp"

namespace leasehold::http {

// Allows each client a burst of attempts, and one more every `refill`. Addresses in one IPv6 /64
// count as one client. Its memory is bounded. Safe from any thread.
class RateLimiter {
 public:
  RateLimiter(const Clock& clock, int64_t burst, Milliseconds refill)
      : clock_(clock), burst_(burst), refill_(refill) {}

  // A 429 with Retry-After, if the client has no attempt left.
  [[nodiscard]] std::optional<Response> refusal(const std::string& client, std::string_view what);

  // Uses up one attempt.
  void count(const std::string& client);

 private:
  const Clock& clock_;
  const int64_t burst_;
  const Milliseconds refill_;

  std::mutex mutex_;
  std::unordered_map<std::string, Uptime> full_at_;  // when each has its whole burst again
};

}  // namespace leasehold::http
