#pragma once

#include <optional>
#include <string>
#include <vector>

#include "common/base/enum_names.hpp"
#include "daemon/site/appliance/config.hpp"
#include "daemon/site/backup/stored_trust.hpp"

// The checks of `leasehold doctor`. None needs the daemon, and none changes the site's state.
namespace leasehold::site {

struct Finding {
  enum class Outcome { ok, skipped, warning, failed };

  std::string check;
  Outcome outcome;
  std::string message;
  std::string fix;  // for a warning or a failure
};

inline constexpr EnumNames<Finding::Outcome, 4> outcome_name{
    {"ok", "skipped", "warning", "failed"}};

// local_checks.cpp
Finding examine_permissions(const std::string& state_folder);
Finding examine_disk(const std::string& state_folder);
// Sets `trust` if the database can be read.
Finding examine_database(const std::string& state_folder, std::optional<StoredTrust>& trust);
Finding examine_clock(Time now, const std::optional<StoredTrust>& trust,
                      std::optional<Seconds> lead_over_vendor);
// `listening` is the address of the daemon, if it runs.
Finding examine_port(const Config& config, const std::optional<std::string>& listening);

// cluster_checks.cpp: each etcd endpoint, then the nodes and their leader.
std::vector<Finding> examine_cluster(const ClusterOptions& options);

// vendor_checks.cpp
struct VendorPath {
  std::vector<Finding> findings;  // dns, proxy, tls, vendor
  // How far this machine's clock is ahead of the time that the vendor's address gave.
  std::optional<Seconds> clock_lead;
};

VendorPath examine_vendor_path(const std::string& url, const SyncOptions& options,
                               const std::optional<crypto::PublicKey>& root, const Clock& clock);

}  // namespace leasehold::site
