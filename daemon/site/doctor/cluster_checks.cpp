#include "common/base/text.hpp"
#include "common/http/url.hpp"
#include "daemon/site/cluster/election.hpp"
#include "daemon/site/doctor/doctor.hpp"

namespace leasehold::site {
namespace {

Finding judge_roll(const Roll& roll) {
  std::vector<std::string> nodes;
  nodes.reserve(roll.members.size());
  for (const Member& member : roll.members) {
    const char* role = roll.is_alive(member.url) ? "standby" : "down";
    nodes.push_back(
        fmt::format("{} ({})", member.url, member.url == roll.leader_url ? "leader" : role));
  }
  const std::string message = nodes.empty() ? "no node has joined yet" : join(nodes, ", ");
  if (roll.leader_url.empty()) {
    return {
        "cluster", Finding::Outcome::failed, "no node leads: " + message,
        named(
            "Start a node that the vendor has licensed; 'leasehold status' on each says what holds "
            "it back.")};
  }
  if (roll.alive.size() < std::max<size_t>(roll.members.size(), 2)) {
    return {
        "cluster", Finding::Outcome::warning, message,
        named(
            "Start the other nodes, or forget one that is gone with 'leasehold remove-node URL'.")};
  }
  return {"cluster", Finding::Outcome::ok, message};
}

}  // namespace

std::vector<Finding> examine_cluster(const ClusterOptions& options) {
  std::vector<Finding> findings;
  std::optional<Roll> roll;
  for (const std::string& endpoint : options.etcd.endpoints) {
    EtcdOptions one = options.etcd;
    one.endpoints = {endpoint};
    EtcdClient etcd(one, Seconds(5));
    auto read = read_roll(etcd);
    if (!read) {
      findings.push_back({"etcd", Finding::Outcome::warning, read.error().message,
                          "Start that member, or correct the settings under [cluster]."});
      continue;
    }
    const std::string shown = http::Url::parse(endpoint)->shown;
    if (roll && roll->cluster_id != read->cluster_id) {
      findings.push_back({"etcd", Finding::Outcome::failed,
                          shown + " belongs to another etcd cluster",
                          "List only the members of one cluster in 'cluster.etcd'."});
      continue;
    }
    findings.push_back({"etcd", Finding::Outcome::ok, shown + " answers, and has a quorum"});
    roll = std::move(*read);
  }
  findings.push_back(
      roll ? judge_roll(*roll)
           : Finding{"cluster", Finding::Outcome::failed, "no etcd endpoint can be used",
                     "Bring a majority of etcd's members back. No seat is lent until then."});
  return findings;
}

}  // namespace leasehold::site
