#pragma once

#include <memory>

#include "daemon/site/cluster/election.hpp"
#include "daemon/site/hazards/hazard.hpp"

namespace leasehold::site {

// Asks each of etcd's endpoints how it is, and changes nothing. For one thread at a time.
class EtcdSurvey {
 public:
  struct Endpoint {
    std::string url;  // safe to show
    Result<Roll> roll;
  };
  struct Findings {
    std::vector<Endpoint> endpoints;
    // Alarms, lack of room, and certificates. Endpoints that fail are not among them.
    Hazards hazards;
    std::vector<std::string> unmeasured;  // endpoints that answer, but not with their size
  };

  explicit EtcdSurvey(const EtcdOptions& options);

  Findings look(Time now);
  // From any thread: ends the look under way, and fails all later ones.
  void cancel();

 private:
  std::vector<std::pair<std::string, std::unique_ptr<EtcdClient>>> clients_;  // by URL
};

inline constexpr const char* member_down_summary =
    "A member of etcd cannot be used, and the site stops without a majority of them";

// A hazard if some endpoints fail while others work.
Hazards endpoint_hazards(const std::vector<EtcdSurvey::Endpoint>& endpoints);

// For a refusal to compact.
Hazard compaction_hazard(const Error& refusal);

// A revision that etcd never reaches. Compacting to it only asks whether that is allowed.
inline constexpr int64_t unreached_revision = INT64_MAX;

}  // namespace leasehold::site
