#include "common/http/server/rate_limiter.hpp"

#include <arpa/inet.h>

namespace leasehold::http {
namespace {

constexpr size_t max_tracked_clients = 50'000;

std::string bucket_of(const std::string& client) {
  in6_addr address{};
  if (inet_pton(AF_INET6, client.c_str(), &address) != 1) {
    return client;
  }
  return {reinterpret_cast<const char*>(&address), 8};
}

}  // namespace

std::optional<Response> RateLimiter::refusal(const std::string& client, std::string_view what) {
  const std::lock_guard lock(mutex_);
  const auto found = full_at_.find(bucket_of(client));
  if (found == full_at_.end()) {
    return std::nullopt;
  }
  const auto wait =
      std::chrono::ceil<Seconds>(found->second - clock_.uptime() - refill_ * (burst_ - 1));
  if (wait <= Seconds(0)) {
    return std::nullopt;
  }
  return Response::refusal(
             429, fail("rate_limited", "too many {}; try again in {} s", what, wait.count()))
      .with_header("Retry-After", std::to_string(wait.count()));
}

void RateLimiter::count(const std::string& client) {
  const std::lock_guard lock(mutex_);
  const Uptime now = clock_.uptime();
  if (full_at_.size() >= max_tracked_clients) {
    // Forget those who have tried least, and everyone if that is not enough.
    std::erase_if(full_at_, [&](const auto& entry) { return entry.second <= now + refill_; });
    if (full_at_.size() >= max_tracked_clients / 2) {
      full_at_.clear();
    }
  }
  Uptime& full_at = full_at_[bucket_of(client)];
  full_at = std::max(full_at, now) + refill_;
}

}  // namespace leasehold::http
