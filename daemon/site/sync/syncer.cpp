#include "daemon/site/sync/syncer.hpp"

#include <algorithm>

#include "common/base/build_info.hpp"
#include "common/base/text.hpp"
#include "common/base/time_text.hpp"
#include "common/protocol/exchange_file.hpp"

namespace leasehold::site {
namespace {

using protocol::Action;
using protocol::FileKind;

// A migration makes a new identity, but for a working site that takes over another site's license:
// a new identity would lose it those that it has. One that was superseded stays so for good.
bool needs_new_identity(const Overview& overview, Action action, const protocol::LicenseKey& key) {
  if (action != Action::migrate) {
    const Holdings& held = overview.facts.holdings;
    return held.bundle && !held.bundle->unpaired &&
           held.revocations->is_superseded(held.bundle->site_id);
  }
  const bool is_own_license = std::ranges::any_of(
      overview.licenses, [&](const auto& license) { return license->masked_key == key.masked(); });
  return overview.facts.holdings.bundle && (overview.refusal || is_own_license);
}

}  // namespace

Result<SignedSiteRequest> Syncer::write_request(const Errand& errand, Purpose purpose) {
  const auto overview = licensing_.overview();
  const SyncOptions settings = options();
  protocol::SyncRequest draft{.action = errand.action,
                              .by_file = purpose == Purpose::file,
                              .key_proof = errand.key ? errand.key->proof() : "",
                              .reason = errand.reason,
                              .callback_url = settings.callback_url};
  if (!errand.key && !overview->facts.holdings.bundle) {
    return fail("unpaired", "this site is not paired; run 'leasehold pair KEY' first");
  }
  // Until the site pairs again, all that it has to say is that it has unpaired.
  if (draft.action == Action::sync && !overview->paired) {
    draft.action = Action::unpair;
  }
  UnsentUsage usage = lending_.collect_usage(settings.minimal_usage, purpose == Purpose::preview);
  draft.usage = std::move(usage.days);
  draft.usage_today = std::move(usage.today);
  if (!settings.minimal_usage) {
    draft.version = build_info::version();
    draft.uptime = std::chrono::floor<Seconds>(std::max(clock_.uptime() - started_at_, Uptime(0)));
  }
  const bool as_new = errand.key && needs_new_identity(*overview, errand.action, *errand.key);
  return licensing_.write_request(std::move(draft),
                                  {as_new, purpose == Purpose::preview, errand.actor});
}

Result<ExchangeResult> Syncer::call_vendor(const Errand& errand, const std::string& url,
                                           std::optional<Seconds>& retry_after) {
  const auto before = licensing_.overview();
  LEASEHOLD_TRY(written, write_request(errand, Purpose::online));
  const protocol::SyncRequest& request = written.request;

  Json members = Json::object(
      {{request.action == Action::migrate ? "new_fingerprint" : "fingerprint", written.fingerprint},
       {"install_id", request.install_id}});
  if (errand.key) {
    members.set("license_key", errand.key->text()).set("machine_info", request.hardware);
  } else {
    members
        .set("token", before->licenses.empty() ? "" : before->licenses.front()->entitlement.compact)
        .set("telemetry", Json::object({{"version", request.version}, {"uptime", request.uptime}}));
  }
  if (written.fingerprint != before->facts.key_id) {
    members.set("old_fingerprint", before->facts.key_id);
  }
  if (!request.reason.empty()) {
    members.set("reason", request.reason);
  }

  const VendorAnswer answer = link_.exchange(url, options(), written, std::move(members));
  retry_after = answer.retry_after;
  if (answer.document.empty()) {
    Error error = answer.error.value_or(Error{"vendor_failed", "the vendor sent no reply"});
    if (request.action == Action::unpair) {
      error.message += named(
          ". This site has stopped lending; run 'leasehold unpair' again, online or "
          "with --offline, so that the vendor frees the license");
    }
    return error;
  }
  const auto imported =
      licensing_.import_bundle(answer.document, {errand.actor, url, request.nonce});
  if (!imported) {
    return imported.error().within("the vendor's reply was not taken");
  }
  ExchangeResult result = follow_up(*imported);
  result.refusal = answer.error;
  return result;
}

Result<ExchangeResult> Syncer::import_file(std::string_view bytes, const std::string& actor) {
  LEASEHOLD_TRY(file,
                protocol::ExchangeFile::read(bytes, {FileKind::reply, FileKind::revocations}));
  LEASEHOLD_TRY(imported, file.kind == FileKind::reply
                              ? licensing_.import_bundle(file.document, {actor})
                              : licensing_.import_revocations(file.document, {actor}));
  return follow_up(imported);
}

std::string request_file(const SignedSiteRequest& written) {
  const protocol::SyncRequest& request = written.request;
  const auto& days = request.usage;
  return protocol::ExchangeFile{FileKind::request, written.compact}.write(
      {"Leasehold request. Send it to the vendor, and import the reply.",
       fmt::format("Asks to:       {}", protocol::action_name(request.action)),
       fmt::format("Installation:  {}", request.install_id),
       fmt::format("Number:        {}", request.counter),
       fmt::format("Written:       {}", format_time(request.written_at)),
       fmt::format(
           "Usage:         totals of {}{}", count_of(std::ssize(days), "whole day"),
           days.empty() ? "" : fmt::format(", {} to {}", days.front().day, days.back().day)),
       request.key_proof.empty() ? "It names no user, host or address of a client."
                                 : "Keep it as private as the license key, for which it stands.",
       named("To read all that it holds, run: leasehold inspect FILE")});
}

}  // namespace leasehold::site
