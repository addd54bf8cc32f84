#include <algorithm>

#include "common/base/text.hpp"
#include "daemon/site/cluster/etcd_survey.hpp"
#include "daemon/site/cluster/node_hazards.hpp"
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

Findings examine_cluster(const ClusterOptions& options, Time now) {
  auto [endpoints, hazards, unmeasured] = EtcdSurvey(options.etcd).look(now);
  const bool has_alarm = std::ranges::find(hazards, "etcd_alarm", &Hazard::code) != hazards.end();
  Findings findings;
  std::optional<Roll> roll;
  for (auto& [url, read] : endpoints) {
    if (!read) {
      findings.push_back({"etcd", Finding::Outcome::warning, read.error().message,
                          "Start that member, or correct the settings under [cluster].",
                          member_down_summary});
    } else if (roll && roll->cluster_id != read->cluster_id) {
      findings.push_back({"etcd", Finding::Outcome::failed,
                          url + " belongs to another etcd cluster",
                          "List only the members of one cluster in 'cluster.etcd'."});
    } else {
      roll = std::move(*read);
      if (!has_alarm) {
        findings.push_back({"etcd", Finding::Outcome::ok, url + " answers, and has a quorum"});
      }
    }
  }
  if (!unmeasured.empty()) {
    findings.push_back(
        {"etcd", Finding::Outcome::warning,
         fmt::format("the size of {} cannot be read, so nothing will warn before it is full",
                     join(unmeasured, " and ")),
         "Let this node read /metrics at that address, or watch etcd's size yourself."});
  }
  if (roll && options.compact) {
    const Status allowed = EtcdClient(options.etcd, Seconds(5)).compact(unreached_revision);
    if (!allowed && allowed.error().code == "etcd_denied") {
      hazards.push_back(compaction_hazard(allowed.error()));
    }
  }
  add_findings(findings, "etcd", hazards);
  findings.push_back(
      roll ? judge_roll(*roll)
           : Finding{"cluster", Finding::Outcome::failed, "no etcd endpoint can be used",
                     "Bring a majority of etcd's members back. No seat is lent until then."});
  add_findings(findings, "cluster", settings_hazards(roll.value_or(Roll())));
  return findings;
}

}  // namespace leasehold::site
