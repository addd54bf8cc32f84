#pragma once

#include <memory>
#include <mutex>

#include "daemon/site/appliance/certificate_uses.hpp"
#include "daemon/site/cluster/cluster_node.hpp"
#include "daemon/site/cluster/etcd_survey.hpp"

namespace leasehold::site {

// Looks for hazards on this machine and in etcd, every 15 s and at each change of the config, from
// threads of its own. Safe from any thread.
class Lookout {
 public:
  // `cluster` is null on a single machine.
  Lookout(std::shared_ptr<const Config> config, ClusterNode* cluster, HazardBoard& hazards,
          const Clock& clock);
  ~Lookout();

  // Call once the port has taken up this config's certificates.
  void configure(std::shared_ptr<const Config> config);

 private:
  void look_at_machine();
  void look_at_etcd();

  ClusterNode* const cluster_;
  HazardBoard& hazards_;
  const Clock& clock_;

  std::mutex mutex_;  // held through a look at the machine, so that no stale one is posted last
  std::shared_ptr<const Config> config_;
  std::vector<CertificateUse> port_certificates_;

  std::optional<EtcdSurvey> survey_;
  std::optional<service::Periodic> etcd_thread_;
  std::optional<service::Periodic> machine_thread_;
};

}  // namespace leasehold::site
