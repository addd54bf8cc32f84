#include "daemon/site/cluster/etcd_upkeep.hpp"

#include "common/base/text.hpp"
#include "common/service/log.hpp"
#include "daemon/site/cluster/etcd_survey.hpp"
#include "daemon/site/cluster/node_hazards.hpp"
#include "daemon/site/etcd/layout.hpp"

namespace leasehold::site {
namespace {

// Enough for a node that was down, or is new, to catch up from; about 100 MB.
constexpr int64_t history_rows_kept = 200'000;
constexpr Seconds tidy_interval{30};

}  // namespace

EtcdUpkeep::EtcdUpkeep(const ClusterOptions& options, LocalCopy& local, HazardBoard& hazards,
                       const Clock& clock)
    : options_(options),
      local_(local),
      hazards_(hazards),
      clock_(clock),
      etcd_(options.etcd, Seconds(5)) {}

void EtcdUpkeep::compare_nodes(const Roll& roll, const std::string& own_url) {
  hazards_.post("settings", settings_hazards(roll));
  hazards_.post("other nodes", hazards_of_others(roll, own_url));
}

void EtcdUpkeep::copy_last_history(const Roll& roll) {
  EtcdClient etcd(options_.etcd, Seconds(1));
  catch_up(etcd, roll);
}

void EtcdUpkeep::catch_up(EtcdClient& etcd, const Roll& roll) {
  constexpr int rounds_at_once = 20;
  for (int round = 0; round < rounds_at_once; ++round) {
    const auto has_more = local_.copy_history(etcd, roll.cluster_id);
    // The election reports it if etcd cannot be reached.
    if (has_more) {
      hazards_.post("copy", {});
    } else if (has_more.error().code == "storage_failed") {
      log::warning("cluster.copy_failed", "{}", has_more.error().message);
      hazards_.post("copy",
                    {{"copy_failing",
                      "This node cannot write its own copy of the site, so its audit trail "
                      "and backups fall behind",
                      has_more.error().message,
                      named("Free some space on its disk, or run 'leasehold doctor' there.")}});
    }
    if (!has_more || !*has_more) {
      return;
    }
  }
}

void EtcdUpkeep::tidy(const Roll& roll, const Term* term) {
  if (term == nullptr) {
    tidied_at_.reset();
    revision_when_tidied_ = 0;
    hazards_.post("compaction", {});
  } else if (!tidied_at_ || clock_.uptime() - *tidied_at_ >= tidy_interval) {
    tidied_at_ = clock_.uptime();
    trim_history(roll, *term);
    compact(roll);
  }
}

void EtcdUpkeep::trim_history(const Roll& roll, const Term& term) {
  const int64_t first_kept = roll.last_history_row - history_rows_kept;
  if (first_kept <= 0) {
    return;
  }
  const auto trimmed =
      etcd_.transact({.created_at = {{layout::leader, term.revision()}},
                      .erases = {{layout::history_key(0), layout::history_key(first_kept)}}});
  if (!trimmed) {
    log::warning("cluster.tidy_failed", "{}", trimmed.error().message);
  }
}

// etcd keeps every old version of every key until it is told not to, and stops when it is full.
void EtcdUpkeep::compact(const Roll& roll) {
  const int64_t revision = std::exchange(revision_when_tidied_, roll.revision);
  if (!options_.compact || revision == roll.revision) {
    return;
  }
  const Status compacted = etcd_.compact(revision == 0 ? unreached_revision : revision);
  if (compacted) {
    hazards_.post("compaction", {});
  } else if (compacted.error().code == "etcd_denied") {
    hazards_.post("compaction", {compaction_hazard(compacted.error())});
  } else {
    log::warning("cluster.tidy_failed", "{}", compacted.error().message);
  }
}

}  // namespace leasehold::site
