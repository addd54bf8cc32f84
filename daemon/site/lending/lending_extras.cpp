#include <algorithm>

#include "daemon/site/lending/lending.hpp"

namespace leasehold::site {
namespace {

// Device ids are the clients' own word, so what is kept for each needs a bound.
constexpr size_t max_remembered_devices = 200'000;

Error too_many_devices(std::string_view what) {
  return fail("denied", "this site already keeps {} of {} devices", what, max_remembered_devices);
}

Error cannot_write() {
  return fail("storage_failed", "the license server cannot write to its disk");
}

}  // namespace

Pending<Result<TrialGrant>> Lending::trial(SeatRequest request) {
  const std::lock_guard lock(mutex_);
  const Moment moment = catch_up();
  Journal::Ticket ticket = 0;
  const auto attempt = [&]() -> Result<TrialGrant> {
    if (overview_->refusal) {
      return *overview_->refusal;
    }
    Pool& pool = table_.book().pool(request.product);
    LEASEHOLD_TRY(stocks, pool.candidates(request.license_id, request.feature));
    std::erase_if(stocks,
                  [](const Stock* stock) { return !offers_trial(stock->license->terms()); });
    if (stocks.empty()) {
      return fail("denied", "the {} license does not allow trials", request.product);
    }
    LEASEHOLD_CHECK(pool.rules().access.check(request.client));
    const auto license = std::ranges::min(stocks, {}, [](const Stock* stock) {
                           return stock->license->standing.mode();
                         })->license;

    const Digest device = Digest::of({"trial", request.product, request.client.device_id});
    const std::string name = "trial/" + device.hex();
    const auto known = trials_.find(name);
    const auto before =
        known == trials_.end() ? std::nullopt : std::optional(known->second.outcome);
    LEASEHOLD_TRY(step, use_trial(before, license->terms(), request, moment.now));
    if (step.trial != before) {
      if (!moment.can_write || (!before && trials_.size() >= max_remembered_devices)) {
        return moment.can_write ? too_many_devices("the trials") : cannot_write();
      }
      trials_[name].outcome = step.trial;
      trials_[name].ticket = flush({ValueChange{name, step.trial.to_json().dump()},
                                    AuditEntry{.at = moment.now,
                                               .event = before ? "trial_used" : "trial_started",
                                               .product = request.product,
                                               .license_id = license->id(),
                                               .client = request.client}});
    }
    ticket = trials_.at(name).ticket;
    const Seconds lifetime =
        std::min(table_.lifetime_for(*license), step.ends_at.value_or(Time::max()) - moment.now);
    return TrialGrant{
        {device.words[0] & INT64_MAX, license, protocol::LeaseKind::trial, 1, lifetime}, step};
  };
  const auto license = resolve(request);
  auto outcome = license ? attempt() : license.error();
  if (license && !outcome) {
    note_denial(request, **license, outcome.error(), moment);
  }
  return {std::move(outcome), ticket, overview_};
}

// The quotas of a product's licenses add up, as their seats do.
std::optional<QuotaVerdict> Lending::quota_verdict(const std::string& product,
                                                   const std::string& metric) const {
  std::optional<QuotaVerdict> result;
  for (const auto& license : overview_->licenses) {
    const protocol::Terms& terms = license->terms();
    if (terms.product == product && license->standing.lends() && terms.quotas.contains(metric)) {
      result = result.value_or(
          QuotaVerdict{protocol::Verdict::ok, quotas_.total(product, metric), 0, 0});
      result->limit += terms.quotas.at(metric).limit;
      result->hard_limit +=
          protocol::with_overage(terms.quotas.at(metric).limit, terms.overage_percent);
      result->verdict = protocol::verdict_for(result->total, result->limit, result->hard_limit);
    }
  }
  return result;
}

Pending<Result<QuotaVerdict>> Lending::report_usage(SeatRequest request, const std::string& metric,
                                                    int64_t value) {
  const std::lock_guard lock(mutex_);
  const Moment moment = catch_up();
  const auto attempt = [&]() -> Result<QuotaVerdict> {
    LEASEHOLD_CHECK(resolve(request));
    if (overview_->refusal) {
      return *overview_->refusal;
    }
    Pool& pool = table_.book().pool(request.product);
    LEASEHOLD_TRY(stocks, pool.candidates(request.license_id, {}));
    std::erase_if(stocks, [&](const Stock* stock) {
      return !stock->license->terms().quotas.contains(metric);
    });
    if (stocks.empty()) {
      return fail("feature_not_licensed", "the {} license has no quota named '{}'", request.product,
                  metric);
    }
    LEASEHOLD_CHECK(pool.rules().access.check(request.client));
    const LicenseView& license = *stocks.front()->license;
    const std::string name =
        "quota/" + Digest::of({"quota", request.product, metric, request.client.device_id}).hex();
    if (!moment.can_write ||
        (!quotas_.contains(name) && quotas_.size() >= max_remembered_devices)) {
      return moment.can_write ? too_many_devices("the quota readings") : cannot_write();
    }
    const auto reading = QuotaReading::made(request.product, metric, value,
                                            license.terms().quotas.at(metric).per_day, moment.now);
    if (quotas_.put(name, reading)) {
      last_reading_ = flush({ValueChange{name, reading.to_json().dump()}});
    }
    const QuotaVerdict verdict = quota_verdict(request.product, metric).value();

    int64_t& highest = meter_.usage().today(license.id()).quotas[metric];
    highest = std::max(highest, verdict.total);

    return verdict;
  };
  auto outcome = attempt();
  return {std::move(outcome), last_reading_, overview_};
}

UnsentUsage Lending::collect_usage(bool minimal, bool preview) {
  const std::lock_guard lock(mutex_);
  std::vector<Record> records;
  meter_.accrue(table_.book().pools(), catch_up(), records);
  if (preview) {
    flush(std::exchange(records, {}));
    return UsageLog(meter_.usage()).collect(minimal, records);
  }
  UnsentUsage usage = meter_.usage().collect(minimal, records);
  flush(std::move(records));
  return usage;
}

void Lending::acknowledge_usage(int64_t sequence) {
  const std::lock_guard lock(mutex_);
  std::vector<Record> records;
  meter_.usage().acknowledge(sequence, records);
  flush(std::move(records));
}

}  // namespace leasehold::site
