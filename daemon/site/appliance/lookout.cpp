#include "daemon/site/appliance/lookout.hpp"

#include <algorithm>
#include <set>

#include "common/base/encoding.hpp"
#include "common/base/text.hpp"
#include "common/base/time_text.hpp"
#include "common/crypto/digest.hpp"
#include "daemon/site/hazards/state_folder.hpp"

namespace leasehold::site {
namespace {

constexpr Seconds look_interval{15};

// The settings that decide who gets a seat, and for how long. Whoever reads etcd sees these, so of
// API keys there is only a hash too short to find one by.
std::map<std::string, std::string> lending_settings(const Config& config) {
  std::vector<std::string> keys = config.clients.api_key_hashes;
  std::ranges::sort(keys);
  keys.erase(std::unique(keys.begin(), keys.end()), keys.end());
  const auto short_hash = [](const std::string& text) {
    return to_hex(crypto::sha256(text).substr(0, 3));
  };
  return {{"rules", config.rules->statements.empty()
                        ? "none"
                        : "version " + short_hash(config.rules->statements)},
          {"lease_ttl", format_duration(config.lease_lifetime)},
          {"clients.api_keys", keys.empty() ? "none" : "set " + short_hash(join(keys, ""))},
          {"tls.client_ca_file", config.clients.by_certificate ? "set" : "none"},
          {"trusted_proxies", config.server.trusted_proxies.empty() ? "none" : "set"}};
}

}  // namespace

Lookout::Lookout(std::shared_ptr<const Config> config, ClusterNode* cluster, HazardBoard& hazards,
                 const Clock& clock)
    : cluster_(cluster), hazards_(hazards), clock_(clock) {
  configure(std::move(config));
  if (config_->cluster) {
    survey_.emplace(config_->cluster->etcd);
    etcd_thread_.emplace(look_interval, [this] { look_at_etcd(); });
  }
  machine_thread_.emplace(look_interval, [this] { look_at_machine(); });
}

Lookout::~Lookout() {
  if (survey_) {
    survey_->cancel();
  }
}

void Lookout::configure(std::shared_ptr<const Config> config) {
  std::unique_lock lock(mutex_);
  config_ = std::move(config);
  port_certificates_ = port_certificates(*config_);
  lock.unlock();
  look_at_machine();
  if (etcd_thread_) {
    etcd_thread_->wake();
  }
}

void Lookout::look_at_machine() {
  const std::lock_guard lock(mutex_);
  Hazards found = state_folder_hazards(config_->state);
  for (const auto& uses : {port_certificates_, outgoing_certificates(*config_)}) {
    std::ranges::move(certificate_hazards(uses, clock_.now()), std::back_inserter(found));
  }
  if (cluster_ != nullptr) {
    std::set<std::string> codes;
    for (const Hazards& own : {found, hazards_.of("copy")}) {
      std::ranges::transform(own, std::inserter(codes, codes.end()), &Hazard::code);
    }
    cluster_->report({lending_settings(*config_), {codes.begin(), codes.end()}});
  }
  hazards_.post("machine", std::move(found));
}

void Lookout::look_at_etcd() {
  auto [endpoints, found, unmeasured] = survey_.value().look(clock_.now());
  std::ranges::move(endpoint_hazards(endpoints), std::back_inserter(found));
  hazards_.post("etcd", std::move(found));
}

}  // namespace leasehold::site
