#include "daemon/site/cluster/etcd_survey.hpp"

#include <algorithm>

#include "common/base/text.hpp"
#include "common/http/url.hpp"
#include "daemon/site/etcd/etcd_answers.hpp"
#include "daemon/site/hazards/certificates.hpp"

namespace leasehold::site {
namespace {

constexpr const char* self_compaction = "start etcd with ETCD_AUTO_COMPACTION_RETENTION=5m";

double quota_in(std::string_view metrics) {
  return gauge_in(metrics, "etcd_server_quota_backend_bytes");
}

// The quota limits the file, which does not shrink when history is compacted, but reuses its room.
std::optional<std::string> lack_of_room(std::string_view metrics) {
  const double quota = quota_in(metrics);
  const double file = gauge_in(metrics, "etcd_mvcc_db_total_size_in_bytes");
  const double in_use = gauge_in(metrics, "etcd_mvcc_db_total_size_in_use_in_bytes");
  if (in_use < quota * 0.5 && file < quota * 0.8) {
    return std::nullopt;
  }
  return fmt::format("takes {:.0f}% of its quota of {:.0f} MB", 100 * file / quota, quota / 1e6);
}

std::string commands_that_free_room(int64_t revision) {
  return fmt::format(
      "As etcd's root user, run 'etcdctl compact {}', then 'etcdctl defrag --cluster'", revision);
}

Hazard alarm_hazard(const std::string& alarm, int64_t revision) {
  if (alarm == "NOSPACE") {
    return {"etcd_alarm",
            "etcd is full and has raised the alarm NOSPACE, so no seat can be granted and no node "
            "can take over",
            "",
            fmt::format("{}, then 'etcdctl alarm disarm'. If it fills again, {}.",
                        commands_that_free_room(revision), self_compaction)};
  }
  return {"etcd_alarm", fmt::format("etcd has raised the alarm {}", alarm), "",
          "Replace the member that 'etcdctl alarm list' names, then run 'etcdctl alarm disarm'."};
}

}  // namespace

EtcdSurvey::EtcdSurvey(const EtcdOptions& options) {
  for (const std::string& endpoint : options.endpoints) {
    EtcdOptions one = options;
    one.endpoints = {endpoint};
    clients_.emplace_back(http::Url::parse(endpoint)->shown,
                          std::make_unique<EtcdClient>(one, Seconds(5)));
  }
}

void EtcdSurvey::cancel() {
  for (const auto& [url, etcd] : clients_) {
    etcd->cancel();
  }
}

EtcdSurvey::Findings EtcdSurvey::look(Time now) {
  Findings found;
  std::set<std::string> alarms;
  std::vector<std::string> crowded;
  std::vector<CertificateUse> certificates;
  int64_t revision = 0;
  for (const auto& [url, etcd] : clients_) {
    const Result<Roll>& roll = found.endpoints.emplace_back(Endpoint{url, read_roll(*etcd)}).roll;
    certificates.push_back(
        {CertificateUse::Kind::chain, "The certificate of an etcd member", url,
         "Renew that member's certificates, also the one for its peers, and restart it.",
         etcd->certificates()});
    if (!roll && roll.error().code == "unreachable") {
      continue;
    }
    revision = std::max(revision, roll ? roll->revision : 0);
    if (auto raised = etcd->alarms()) {
      alarms.merge(*raised);
    } else if (etcd->is_full()) {  // 3.5.28 and 3.6.9 show alarms to root alone
      alarms.insert("NOSPACE");
    }
    const auto metrics = etcd->metrics();
    if (!metrics || quota_in(*metrics) <= 0) {
      found.unmeasured.push_back(url);
    } else if (const auto lack = lack_of_room(*metrics)) {
      crowded.push_back(fmt::format("{} {}", url, *lack));
    }
  }
  found.hazards = certificate_hazards(certificates, now);
  for (const std::string& alarm : alarms) {
    found.hazards.push_back(alarm_hazard(alarm, revision));
  }
  if (!crowded.empty() && !alarms.contains("NOSPACE")) {
    found.hazards.push_back(
        {"etcd_filling", "etcd is filling up, and stops the site when it is full",
         join(crowded, "; "),
         fmt::format("{}. If it fills again, {}, or raise ETCD_QUOTA_BACKEND_BYTES.",
                     commands_that_free_room(revision), self_compaction)});
  }
  return found;
}

Hazards endpoint_hazards(const std::vector<EtcdSurvey::Endpoint>& endpoints) {
  std::vector<std::string> causes;
  for (const auto& [url, roll] : endpoints) {
    if (!roll) {
      causes.push_back(roll.error().message.find(url) == std::string::npos
                           ? roll.error().within(url).message
                           : roll.error().message);
    }
  }
  if (causes.empty() || causes.size() == endpoints.size()) {
    return {};
  }
  return {{"etcd_member_down", member_down_summary, join(causes, "; "),
           "Start that member, or correct 'etcd' under [cluster]."}};
}

Hazard compaction_hazard(const Error& refusal) {
  return {"etcd_not_compacted",
          "etcd does not let this site compact its history, so it will fill up", refusal.message,
          fmt::format("Current releases let only root compact. On each member, {}. Then set "
                      "'compact = false' under [cluster] on each node, and restart it.",
                      self_compaction)};
}

}  // namespace leasehold::site
