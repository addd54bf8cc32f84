#include "common/base/build_info.hpp"
#include "common/crypto/digest.hpp"
#include "common/http/url.hpp"
#include "common/service/log.hpp"
#include "daemon/site/sync/syncer.hpp"

namespace leasehold::site {
namespace {

// A short grace needs more than a daily sync, and a site in trouble should soon hear of a remedy.
Seconds sync_interval(const Overview& overview, const SyncOptions& options) {
  Seconds interval = overview.state == protocol::State::ok ? options.interval : Hours(1);
  for (const auto& license : overview.licenses) {
    interval =
        std::min(interval, std::max<Seconds>(Seconds(license->terms().grace) / 7, Minutes(10)));
  }
  return std::min(interval, options.interval);
}

Milliseconds spread_over(Seconds span) {
  return std::chrono::duration_cast<Milliseconds>(span * crypto::random_fraction());
}

}  // namespace

void Syncer::configure(SyncOptions options) {
  const std::lock_guard lock(mutex_);
  options_ = std::move(options);
  is_planned_ = false;
}

SyncOptions Syncer::options() {
  const std::lock_guard lock(mutex_);
  return options_;
}

// Empty if the site is not to call by itself. The address built into a package does not count, as
// the same package is installed behind air gaps.
std::string Syncer::scheduled_url() {
  const auto overview = licensing_.overview();
  const auto& bundle = overview->facts.holdings.bundle;
  if (!bundle || bundle->unpaired) {
    return {};
  }
  const std::string configured = options().cloud_url;
  return configured.empty() ? overview->facts.link.cloud_url : configured;
}

Result<ExchangeResult> Syncer::exchange_online(const Errand& errand) {
  const SyncOptions settings = options();
  std::string url;
  for (const std::string& choice :
       {errand.cloud_url, settings.cloud_url, licensing_.overview()->facts.link.cloud_url,
        std::string(build_info::cloud_url())}) {
    url = url.empty() ? choice : url;
  }
  if (!errand.key && !licensing_.overview()->facts.holdings.bundle) {
    return fail("unpaired", "this site is not paired; run 'leasehold pair KEY' first");
  }
  if (url.empty()) {
    return fail("usage",
                "the vendor's address is not known; give --cloud URL, or use --offline --out FILE");
  }
  LEASEHOLD_CHECK(check_cloud_url(url, settings));

  const std::lock_guard online(online_mutex_);
  {
    const std::lock_guard lock(mutex_);
    syncs_.started();
    polls_.started();
  }
  std::optional<Seconds> retry_after;
  auto result = call_vendor(errand, url, retry_after);
  const auto overview = licensing_.overview();
  const Uptime now = clock_.uptime();
  const Seconds interval = sync_interval(*overview, settings);
  if (!result) {
    log::warning("sync.failed", "could not {}: {}", protocol::action_name(errand.action),
                 result.error().message);
  }
  // A key that was refused says nothing about how the site's own syncs are going.
  if (!result && errand.key) {
    return result;
  }
  const std::lock_guard lock(mutex_);
  status_.last_attempt = overview->now;
  status_.last_failure = result ? std::nullopt : std::optional(result.error());
  if (!result) {
    syncs_.failed(now, interval, crypto::random_fraction());
  } else {
    syncs_.succeeded(now, interval, crypto::random_fraction());
    polls_.succeeded(now, settings.revocation_interval, crypto::random_fraction());
    status_.last_poll_failure.reset();
    is_planned_ = true;
  }
  if (retry_after) {
    syncs_.hold(now, *retry_after);
    polls_.hold(now, *retry_after);
  }
  return result;
}

ExchangeResult Syncer::follow_up(const ImportResult& imported) {
  lending_.acknowledge_usage(imported.usage_acknowledged);
  if (imported.listing_changed) {
    // That sync tells the vendor that the site has heard, and brings the reason or fresh grace.
    const std::lock_guard lock(mutex_);
    syncs_.hasten(clock_.uptime() + Seconds(1));
  }
  return {imported.changes};
}

void Syncer::poll_revocations(const std::string& url) {
  const SyncOptions settings = options();
  {
    const std::lock_guard lock(mutex_);
    polls_.started();
  }
  const VendorAnswer answer = link_.fetch_revocations(
      url, settings, licensing_.overview()->facts.holdings.revocations->version);
  std::optional<Error> error = answer.error;
  if (!answer.document.empty()) {
    const auto imported = licensing_.import_revocations(answer.document, {.cloud_url = url});
    if (imported) {
      follow_up(*imported);
    } else {
      error = imported.error();
    }
  }
  const std::lock_guard lock(mutex_);
  const Uptime now = clock_.uptime();
  if (error && (!status_.last_poll_failure || status_.last_poll_failure->code != error->code)) {
    log::warning("sync.poll_failed", "could not fetch the revocation list: {}", error->message);
  }
  status_.last_poll_failure = error;
  if (error) {
    polls_.failed(now, settings.revocation_interval, crypto::random_fraction());
  } else {
    polls_.succeeded(now, settings.revocation_interval, crypto::random_fraction());
  }
  if (answer.retry_after) {
    syncs_.hold(now, *answer.retry_after);
    polls_.hold(now, *answer.retry_after);
  }
}

void Syncer::run_schedule() {
  const std::string url = scheduled_url();
  if (url.empty()) {
    return;
  }
  const auto overview = licensing_.overview();
  std::unique_lock lock(mutex_);
  const Uptime now = clock_.uptime();
  if (!std::exchange(is_planned_, true)) {
    // A restart does not put off the daily sync, and sites that start together do not call
    // together.
    const Seconds interval = overview->paired ? sync_interval(*overview, options_) : Seconds(0);
    const Seconds age = overview->now - overview->facts.holdings.bundle->signed_at;
    syncs_.hasten(now + std::max(interval - age, Seconds(0)) +
                  spread_over(std::min(interval, Seconds(30))));
    polls_.hasten(now + spread_over(std::min(options_.revocation_interval, Seconds(30))));
  }
  const bool sync_due = syncs_.is_due(now);
  const bool poll_due = polls_.is_due(now);
  lock.unlock();
  if (sync_due) {
    // The outcome is logged and scheduled there; an address that may not be used is not.
    if (const auto result = exchange_online({}); !result && result.error().code == "config") {
      lock.lock();
      status_.last_failure = result.error();
      syncs_.failed(now, options_.interval, crypto::random_fraction());
    }
  } else if (poll_due) {
    poll_revocations(url);
  }
}

void Syncer::nudge() {
  const std::lock_guard lock(mutex_);
  polls_.nudge(clock_.uptime());
}

void Syncer::sync_soon() {
  const std::lock_guard lock(mutex_);
  syncs_.hasten(clock_.uptime());
}

SyncStatus Syncer::status() {
  const auto url = http::Url::parse(scheduled_url());
  const Time now = licensing_.overview()->now;
  const std::lock_guard lock(mutex_);
  SyncStatus status = status_;
  status.cloud_url = url ? url->shown : "";
  if (url && syncs_.due_at() != Uptime::max()) {
    status.next_sync =
        now + std::max(std::chrono::ceil<Seconds>(syncs_.due_at() - clock_.uptime()), Seconds(0));
  }
  return status;
}

}  // namespace leasehold::site
