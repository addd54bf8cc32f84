#include "client/core/parting.hpp"

#include <map>
#include <mutex>

#include "client/platform/per_process.hpp"

namespace leasehold::client {
namespace {

constexpr Seconds silence_remembered{10};
// Seats that come after the deadline still take a moment each.
constexpr Milliseconds kept_for_the_rest{500};

struct Silences {
  std::mutex mutex;
  std::map<std::string, Uptime> since;
};

}  // namespace

Uptime parting_deadline(const std::string& site, Uptime now) {
  auto& silences = per_process<Silences>();
  const std::lock_guard lock(silences.mutex);
  std::erase_if(silences.since,
                [&](const auto& each) { return now - each.second > silence_remembered; });
  const auto found = silences.since.find(site);
  return (found == silences.since.end() ? now : found->second) + parting_time - kept_for_the_rest;
}

void note_silence(const std::string& site, Uptime since) {
  auto& silences = per_process<Silences>();
  const std::lock_guard lock(silences.mutex);
  silences.since.try_emplace(site, since);
}

void note_answer(const std::string& site) {
  auto& silences = per_process<Silences>();
  const std::lock_guard lock(silences.mutex);
  silences.since.erase(site);
}

}  // namespace leasehold::client
