#include <algorithm>

#include "common/service/log.hpp"
#include "daemon/site/cluster/cluster_node.hpp"
#include "daemon/site/etcd/layout.hpp"

namespace leasehold::site {
namespace {

// Enough for a node that was down, or is new, to catch up from; about 100 MB.
constexpr int64_t history_rows_kept = 200'000;
constexpr Seconds tidy_interval{30};

}  // namespace

void ClusterNode::keep_up() {
  const Roll roll = election_.roll();
  if (!has_joined_ || roll.failure) {
    return;
  }
  catch_up(upkeep_etcd_, roll);
  if (election_.term() && clock_.uptime() - tidied_at_ >= tidy_interval) {
    tidied_at_ = clock_.uptime();
    tidy_etcd(roll);
  }
}

void ClusterNode::catch_up(EtcdClient& etcd, const Roll& roll) {
  constexpr int rounds_at_once = 20;
  for (int round = 0; round < rounds_at_once; ++round) {
    const auto has_more = local_.copy_history(etcd, roll.cluster_id);
    // The election reports it if etcd cannot be reached.
    if (!has_more && has_more.error().code == "storage_failed") {
      log::warning("cluster.copy_failed", "{}", has_more.error().message);
    }
    if (!has_more || !*has_more) {
      return;
    }
  }
}

// etcd keeps every old version of every key until it is told not to, and stops when it is full.
void ClusterNode::tidy_etcd(const Roll& roll) {
  const int64_t last_row = roll.last_history_row;
  if (const auto term = election_.term(); term && last_row > history_rows_kept) {
    const auto trimmed = upkeep_etcd_.transact(
        {.created_at = {{layout::leader, term->revision()}},
         .erases = {{layout::history_key(0), layout::history_key(last_row - history_rows_kept)}}});
    if (!trimmed) {
      log::warning("cluster.tidy_failed", "{}", trimmed.error().message);
    }
  }
  const int64_t revision = std::exchange(revision_when_tidied_, roll.revision);
  if (options_.compact && revision != 0 && revision != roll.revision) {
    const Status compacted = upkeep_etcd_.compact(revision);
    if (!compacted && compacted.error().message.find("has been compacted") == std::string::npos) {
      log::warning("cluster.tidy_failed", "{}", compacted.error().message);
    }
  }
}

std::string ClusterNode::other_leader() {
  const Roll roll = election_.roll();
  return roll.failure || roll.leader_url == own_url_ ? "" : roll.leader_url;
}

ClusterView ClusterNode::view(bool for_admin) {
  const auto cause_of = [&](const Error& error) { return for_admin ? ": " + error.message : ""; };
  const Roll roll = election_.roll();
  const Enrolment enrolment = local_.enrolment();
  ClusterView view{roll.cluster_id, enrolment.site_id, own_url_,
                   election_.term() ? own_url_ : other_leader()};
  if (roll.failure) {
    view.warnings.push_back(
        {"etcd_unreachable", fmt::format("This node cannot use etcd{}.", cause_of(*roll.failure))});
  }
  for (const Member& member : roll.members) {
    const auto& node = view.nodes.emplace_back(
        ClusterView::Node{member.url, member.version, roll.is_alive(member.url),
                          enrolment.nodes.contains(member.key_id)});
    if (!node.alive) {
      view.warnings.push_back({"node_down", fmt::format("The node {} is down.", node.url)});
    } else if (!node.licensed && !enrolment.site_id.empty()) {
      view.warnings.push_back(
          {"node_unlicensed",
           fmt::format("The node {} cannot take over yet. Sync the site; if this stays, the "
                       "vendor must raise the cluster size of each license.",
                       node.url)});
    }
  }
  const std::lock_guard lock(mutex_);
  if (obstacle_) {
    view.warnings.push_back(
        {"node_unfit", fmt::format("This node cannot lead{}.", cause_of(*obstacle_))});
  }
  return view;
}

Status ClusterNode::remove_member(const std::string& url) {
  EtcdClient etcd(options_.etcd, Seconds(5));
  const std::string key = layout::key_in(layout::members, url);
  LEASEHOLD_TRY(before, etcd.transact({.reads = {{{key}}}}));
  if (before.reads.front().empty()) {
    return fail("not_found",
                "the cluster has no such node; 'leasehold status' lists their addresses");
  }
  LEASEHOLD_TRY(outcome, etcd.transact({.created_at = {{layout::key_in(layout::alive, url), 0}},
                                        .erases = {{key}}}));
  return outcome.succeeded ? Status() : fail("denied", "that node is running; stop it first");
}

}  // namespace leasehold::site
