#include "daemon/cloud/offboarding/offboarding.hpp"

#include "common/base/text.hpp"
#include "common/cli/settings.hpp"
#include "common/service/log.hpp"
#include "daemon/cloud/licensing/departure.hpp"

namespace leasehold::cloud {
namespace {

constexpr int64_t offboarding_retries = 3;
constexpr size_t max_detail_bytes = 400;

struct OffboardingTask {
  Credential credential;
  Actor actor;

  static OffboardingTask of(Work& work, const OutboxItem& item) {
    const Json payload = *Json::parse(item.payload);
    Fields fields(payload);
    return {find_credential(work.database, fields.text("credential_id")).value(),
            {fields.text("actor"), fields.text("reason")}};
  }
};

Result<Receipt> attempt_revocation(Cloud& cloud, bool is_on, const Revoker& revoke,
                                   const OutboxItem& item, const std::stop_token& stop) {
  const OffboardingTask task =
      cloud.read([&](Work& work) { return OffboardingTask::of(work, item); });
  const Credential& credential = task.credential;
  if (!cloud.read([&](Work& work) { return departure_reason(work, credential.org_id); })) {
    return Receipt{"cancelled", "the customer has a license again"};
  }
  const std::string not_set_up =
      fmt::format("[offboarding.{}] is not set up", provider_name(credential.provider));
  if (!is_on) {
    return Receipt{"dry_run",
                   revoke ? "it would have been revoked" : "it would have failed: " + not_set_up};
  }
  if (!revoke) {
    return Error{"config", not_set_up};
  }
  LEASEHOLD_TRY(token, cloud.read([&](Work& work) {
    return credential.sealed_token.empty()
               ? std::string()
               : work.keys.unseal(credential.sealed_token, credential.id);
  }));
  http::Client client(
      {.timeout = Hours(1), .max_answer_bytes = 4 * 1024 * 1024, .proxy_from_environment = true});
  const std::stop_callback cancel(stop, [&] { client.cancel(); });
  const auto done =
      revoke({client, credential, token, item.once_key, task.actor.reason, cloud.clock().now()});
  if (done) {
    return Receipt{"revoked", *done};
  }
  // A service may quote what it was sent.
  const std::string& message = done.error().message;
  const std::string safe = token.empty() ? message : replace_all(message, token, "[token]");
  return Error{"refused", printable(safe.substr(0, max_detail_bytes))};
}

void record_revocation(Work& work, const OutboxItem& item, const Result<Receipt>& result,
                       bool is_last) {
  OffboardingTask task = OffboardingTask::of(work, item);
  Credential& credential = task.credential;
  const Receipt receipt =
      result ? *result : Receipt{is_last ? "failed" : "retrying", result.error().message};
  add_to_ledger(work.database, {work.now, credential.org_id, credential.id,
                                std::string(provider_name(credential.provider)), credential.target,
                                receipt.outcome, item.attempts + 1, receipt.detail, task.actor.name,
                                task.actor.reason});
  if (!is_last) {
    return;
  }
  credential.state = credential_state_name.parse(receipt.outcome).value_or(CredentialState::active);
  if (credential.state == CredentialState::revoked) {
    credential.sealed_token.clear();
  }
  save_credential(work.database, credential);
  log::info("offboarding.finished", "{}: {}: {}", item.about, receipt.outcome, receipt.detail);
}

}  // namespace

OffboardingOptions OffboardingOptions::read(cli::Settings& settings) {
  OffboardingOptions options;
  options.is_on = settings.flag("offboarding.enabled", false);
  options.time_limit =
      settings.duration("offboarding.time_limit", options.time_limit, Seconds(1), Hours(1));
  options.retry_pause =
      settings.duration("offboarding.retry_pause", options.retry_pause, Seconds(0), Hours(1));
  options.revokers = {{Provider::aws, aws_revoker(settings)},
                      {Provider::azure, azure_revoker(settings)},
                      {Provider::gcp, gcp_revoker(settings)},
                      {Provider::github, github_revoker(settings)},
                      {Provider::webhook, webhook_revoker(settings)}};
  return options;
}

Deliveries offboarding_deliveries(Cloud& cloud, const OffboardingOptions& options) {
  Deliveries deliveries;
  for (const auto& entry : options.revokers) {
    const auto attempt = [&cloud, is_on = options.is_on, revoke = entry.second](
                             const OutboxItem& item, const std::stop_token& stop) {
      return attempt_revocation(cloud, is_on, revoke, item, stop);
    };
    deliveries[offboarding_kind(entry.first)] = {attempt, record_revocation,
                                                 1 + offboarding_retries, options.retry_pause,
                                                 options.time_limit};
  }
  return deliveries;
}

}  // namespace leasehold::cloud
