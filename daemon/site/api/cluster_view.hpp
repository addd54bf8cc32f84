#pragma once

#include "common/base/json.hpp"
#include "daemon/site/cluster/cluster_node.hpp"

namespace leasehold::site {

// The member `cluster` of the status.
Json cluster_to_json(const ClusterView& cluster);

// The status of a node that does not lead: the usual shape, with no licenses in it.
Json standby_status(const ClusterView& cluster, Time now);

}  // namespace leasehold::site
