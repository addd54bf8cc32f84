#include "daemon/site/cluster/election.hpp"

#include <algorithm>

#include "common/base/text.hpp"
#include "common/crypto/digest.hpp"
#include "common/service/log.hpp"
#include "daemon/site/etcd/layout.hpp"

namespace leasehold::site {
namespace {

// Allows for clocks that run at slightly different rates.
constexpr Milliseconds safety_margin{300};

enum RollRead : size_t {
  id_read,
  format_read,
  leader_read,
  members_read,
  alive_read,
  mark_read,
  bundle_read
};

std::vector<EtcdTransaction::Read> roll_reads() {
  return {{{layout::cluster_id}},
          {{layout::format}},
          {{layout::leader}},
          {KeyRange::below(layout::members)},
          {KeyRange::below(layout::alive)},
          {{layout::last_write}},
          {.range = {layout::key_in(layout::values, "bundle")}, .keys_only = true}};
}

NodeReport report_in(Fields& member) {
  NodeReport report{.warnings = member.texts("warnings")};
  Fields settings = member.object("settings");
  for (const std::string& name : settings.names()) {
    report.settings[name] = settings.text_or(name);
  }
  return report;
}

Result<Roll> roll_of(const EtcdOutcome& outcome) {
  const auto only = [&](RollRead read) {
    return outcome.reads[read].empty() ? KeyValue() : outcome.reads[read].front();
  };
  if (parse_integer(only(format_read).value).value_or(0) > layout::format_version) {
    return fail("newer_format",
                "the cluster's data in etcd was written by a newer Leasehold; upgrade this node");
  }
  Roll roll{.cluster_id = only(id_read).value,
            .leader_url = only(leader_read).value,
            .revision = outcome.revision,
            .last_history_row = layout::last_row_in(only(mark_read).value),
            .bundle_revision = only(bundle_read).mod_revision};
  for (const KeyValue& item : outcome.reads[members_read]) {
    LEASEHOLD_TRY(json, Json::parse(item.value));
    Fields fields(json);
    roll.members.push_back({fields.text("url"), fields.text("key_id"), fields.text("proof"),
                            fields.flag_or("has_site", false), fields.text_or("version"),
                            report_in(fields)});
  }
  for (const KeyValue& item : outcome.reads[alive_read]) {
    roll.alive.push_back(layout::name_in(layout::alive, item.key));
  }
  return roll;
}

}  // namespace

Json Member::to_json() const {
  return Json::object({{"url", url},
                       {"key_id", key_id},
                       {"proof", proof},
                       {"has_site", has_site},
                       {"version", version},
                       {"settings", report.settings},
                       {"warnings", report.warnings}});
}

bool Roll::is_alive(const std::string& url) const {
  return std::ranges::find(alive, url) != alive.end();
}

Result<Roll> read_roll(EtcdClient& etcd) {
  LEASEHOLD_TRY(outcome, etcd.transact({.reads = roll_reads()}));
  return roll_of(outcome);
}

Election::Election(const ClusterOptions& options, const Clock& clock)
    : ttl_(options.leader_ttl), clock_(clock), etcd_(options.etcd, Milliseconds(ttl_) / 4) {}

void Election::announce(Member member) {
  const std::lock_guard lock(mutex_);
  member_ = std::move(member);
}

void Election::report(NodeReport report) {
  const std::lock_guard lock(mutex_);
  report_ = std::move(report);
}

void Election::stand(std::optional<Milliseconds> after) {
  const std::lock_guard lock(mutex_);
  stands_after_ = after;
}

Roll Election::roll() {
  const std::lock_guard lock(mutex_);
  return roll_;
}

std::shared_ptr<Term> Election::term() {
  const std::lock_guard lock(mutex_);
  return term_ && term_->is_valid() ? term_ : nullptr;
}

// A term that is over is never taken up again: a new one needs a new lease and a fresh load.
void Election::drop_lease() {
  const std::lock_guard lock(mutex_);
  if (term_) {
    std::exchange(term_, nullptr)->end();
  }
  dropped_lease_ = lease_ != 0 ? std::exchange(lease_, 0) : dropped_lease_;
  published_.reset();
}

void Election::leave() {
  drop_lease();
  if (dropped_lease_ != 0 && !etcd_.revoke_lease(dropped_lease_)) {
    log::warning("cluster.unreachable",
                 "etcd was not told that this node stops, and will wait for it");
  }
}

Status Election::keep_lease(Uptime& good_until) {
  if (dropped_lease_ != 0) {
    LEASEHOLD_CHECK(etcd_.revoke_lease(dropped_lease_));
    dropped_lease_ = 0;
  }
  if (lease_ == 0) {
    LEASEHOLD_CHECK(
        etcd_.transact({.created_at = {{layout::cluster_id, 0}},
                        .puts = {{layout::cluster_id, crypto::random_id("cluster")},
                                 {layout::format, std::to_string(layout::format_version)}}}));
    LEASEHOLD_TRY(granted, etcd_.grant_lease(ttl_));
    lease_ = granted;
  }
  // etcd counts from when it hears us, which is later than when we ask.
  const Uptime asked_at = clock_.uptime();
  LEASEHOLD_TRY(remaining, etcd_.renew_lease(lease_));
  if (remaining == Seconds(0)) {
    drop_lease();
    return fail("lapsed", "this node's lease in etcd had lapsed");
  }
  good_until = asked_at + remaining - safety_margin;
  return {};
}

Status Election::publish(const Member& member) {
  LEASEHOLD_CHECK(etcd_.transact(
      {.puts = {{layout::key_in(layout::members, member.url), member.to_json().dump()},
                {layout::key_in(layout::alive, member.url), member.key_id, lease_}}}));
  published_ = member;
  return {};
}

// The read goes through etcd's quorum, so a member that was cut off cannot extend a term by itself.
Result<Roll> Election::call_roll(bool campaign, Uptime good_until) {
  EtcdTransaction transaction{.reads = roll_reads()};
  if (campaign && published_) {
    transaction.created_at = {{layout::leader, 0}};
    transaction.puts = {{layout::leader, published_->url, lease_}};
  }
  LEASEHOLD_TRY(outcome, etcd_.transact(transaction));
  LEASEHOLD_TRY(roll, roll_of(outcome));
  const auto& leader = outcome.reads[leader_read];
  const bool is_ours = !leader.empty() && leader.front().lease == lease_;
  const std::lock_guard lock(mutex_);
  if (is_ours && !term_) {
    term_ = std::make_shared<Term>(clock_, leader.front().create_revision, good_until);
  } else if (term_) {
    is_ours&& leader.front().create_revision == term_->revision() ? term_->extend_to(good_until)
                                                                  : term_->end();
  }
  return std::move(roll);
}

Status Election::try_step() {
  std::unique_lock lock(mutex_);
  const bool term_is_over = term_ && !term_->is_valid();
  std::optional<Member> member = member_;
  if (member) {
    member->report = report_;
  }
  const bool campaign =
      stands_after_ && leaderless_since_ && clock_.uptime() - *leaderless_since_ >= *stands_after_;
  lock.unlock();
  if (term_is_over) {
    drop_lease();
  }
  Uptime good_until{0};
  LEASEHOLD_CHECK(keep_lease(good_until));
  if (member && member != published_) {
    // A full etcd takes no news of a node, and that must not end its term.
    if (Status status = publish(*member);
        !status && !(published_ && status.error().code == "etcd_full")) {
      return status;
    }
  }
  LEASEHOLD_TRY(roll, call_roll(campaign, good_until));
  if (roll.cluster_id.empty()) {
    drop_lease();
    return fail("lapsed", "the cluster's keys were deleted from etcd");
  }
  leaderless_since_ = roll.leader_url.empty() ? leaderless_since_.value_or(clock_.uptime())
                                              : std::optional<Uptime>();
  lock.lock();
  if (roll_.failure) {
    log::info("cluster.reachable", "etcd answers again");
  }
  roll_ = std::move(roll);
  return {};
}

void Election::step() {
  const Status status = try_step();
  const std::lock_guard lock(mutex_);
  if (!status && !std::exchange(roll_.failure, status.error())) {
    log::warning("cluster.unreachable", "{}", status.error().message);
  }
}

}  // namespace leasehold::site
