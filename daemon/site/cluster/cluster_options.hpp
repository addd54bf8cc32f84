#pragma once

#include <optional>
#include <string>

#include "common/base/network.hpp"
#include "daemon/site/etcd/etcd_client.hpp"

namespace leasehold::cli {
class Settings;
}

namespace leasehold::site {

// The table [cluster].
struct ClusterOptions {
  EtcdOptions etcd;
  // Where apps reach this node, which is also its name in the cluster. If empty, it is made of the
  // host's name and the port.
  std::string advertise;
  // How long etcd waits for a silent leader.
  Seconds leader_ttl{4};
  bool compact = true;

  // Nothing unless `cluster.etcd` is set.
  static std::optional<ClusterOptions> read(cli::Settings& settings);

  [[nodiscard]] std::string own_url(const HostPort& listening) const;
  bool operator==(const ClusterOptions&) const = default;
};

}  // namespace leasehold::site
