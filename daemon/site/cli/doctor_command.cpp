#include <algorithm>

#include "common/base/build_info.hpp"
#include "common/base/text.hpp"
#include "common/protocol/standing.hpp"
#include "daemon/site/cli/commands.hpp"
#include "daemon/site/cli/control.hpp"
#include "daemon/site/doctor/doctor.hpp"

namespace leasehold::site {
namespace {

using Outcome = Finding::Outcome;

Finding examine_config(const Result<Config>& config, bool has_root) {
  if (!config) {
    return {"config", Outcome::failed, config.error().message,
            named("Correct that, then run 'leasehold reload' or start the daemon.")};
  }
  if (!has_root) {
    return {"config", Outcome::warning, "the vendor's public root is not set",
            named("Copy vendor-root.pem to /etc/leasehold/, or set 'vendor_key'.")};
  }
  if (!config->rules->warnings.empty()) {
    return {"config", Outcome::warning, config->rules_file + " " + config->rules->warnings.front(),
            named("Correct or remove that line, then run 'leasehold reload'.")};
  }
  return {"config", Outcome::ok,
          config->file.empty() ? "there is no file, and the defaults apply"
                               : config->file + " is valid"};
}

Finding examine_standing(const Result<Json>& status) {
  if (!status) {
    return status.error().code == "unreachable"
               ? Finding{"standing", Outcome::warning, "the daemon is not running",
                         named("Start it with 'systemctl start leasehold'.")}
               : Finding{"standing", Outcome::skipped, status.error().message};
  }
  Fields fields(*status);
  const std::string state = fields.text("state");
  auto warnings = fields.objects("warnings");
  if (state == "standby") {
    return {"standing", warnings.empty() ? Outcome::ok : Outcome::warning, "this node is a standby",
            warnings.empty() ? "" : warnings.front().text("message")};
  }
  if (state == "unpaired") {
    return {"standing", Outcome::warning, "the site is not paired",
            named("Run 'leasehold pair KEY'.")};
  }
  if (warnings.empty()) {
    return {"standing", Outcome::ok, "the site is " + state};
  }
  const bool is_grave = protocol::state_name.parse(state) > protocol::State::urgent ||
                        warnings.front().text("code") == "storage_failed";
  return {"standing", is_grave ? Outcome::failed : Outcome::warning, "the site is " + state,
          warnings.front().text("message")};
}

Finding examine_mail(const Config& config, bool send_test) {
  if (config.mail_to.empty()) {
    return {"mail", send_test ? Outcome::failed : Outcome::skipped, "alerts are not mailed",
            send_test ? "Set 'server', 'from' and 'to' under [mail]." : ""};
  }
  if (!send_test) {
    return {"mail", Outcome::skipped, "to try it, add --send-test-mail"};
  }
  const Status sent =
      mail::send(config.mail,
                 {config.mail_to, fmt::format("Leasehold on {}: a test", host_name()),
                  "Alerts from this license server will reach you."},
                 system_clock().now());
  return sent ? Finding{"mail", Outcome::ok, "sent a test to " + join(config.mail_to, ", ")}
              : Finding{"mail", Outcome::failed, sent.error().message,
                        "Correct the settings under [mail]."};
}

std::string vendor_address(const Config& config, const std::optional<StoredTrust>& trust) {
  if (!config.sync.cloud_url.empty()) {
    return config.sync.cloud_url;
  }
  // A site that was paired by file calls nobody.
  return trust && trust->holdings.bundle ? trust->link.cloud_url
                                         : std::string(build_info::cloud_url());
}

std::vector<Finding> examine_site(const cli::Arguments& arguments) {
  const auto config = Config::load(arguments);
  const auto folder = Config::state_folder(arguments);
  if (!folder) {
    return {examine_config(config, false)};
  }
  std::optional<StoredTrust> trust;
  const Finding database = examine_database(*folder, trust);
  const auto root = trust && trust->root ? trust->root : (config ? config->root : std::nullopt);
  const auto server = ask_daemon(arguments, "GET", "server");
  const VendorPath path =
      config
          ? examine_vendor_path(vendor_address(*config, trust), config->sync, root, system_clock())
          : VendorPath{{{"vendor", Outcome::skipped, "it needs a valid config"}}};

  std::vector<Finding> findings{examine_config(config, root.has_value() || server),
                                examine_permissions(*folder), examine_disk(*folder), database,
                                examine_clock(system_clock().now(), trust, path.clock_lead)};
  if (config) {
    findings.push_back(examine_port(
        *config, server ? std::optional(Fields(*server).text("listen")) : std::nullopt));
  }
  if (config && config->cluster) {
    std::ranges::move(examine_cluster(*config->cluster), std::back_inserter(findings));
  }
  findings.push_back(examine_standing(ask_daemon(arguments, "GET", "status")));
  findings.insert(findings.end(), path.findings.begin(), path.findings.end());
  if (config) {
    findings.push_back(examine_mail(*config, arguments.has("send-test-mail")));
  }
  return findings;
}

Status doctor(const cli::Arguments& arguments) {
  Json checks = Json::array();
  std::string text;
  int64_t failures = 0;
  for (const Finding& finding : examine_site(arguments)) {
    const std::string_view outcome = outcome_name(finding.outcome);
    failures += finding.outcome == Outcome::failed ? 1 : 0;
    checks.push(Json::object({{"check", finding.check},
                              {"outcome", outcome},
                              {"message", finding.message},
                              {"fix", finding.fix.empty() ? Json() : Json(finding.fix)}}));
    text += fmt::format("{:8} {:12} {}\n",
                        finding.outcome == Outcome::failed ? to_upper(outcome) : outcome,
                        finding.check, printable(finding.message));
    if (!finding.fix.empty()) {
      text += fmt::format("{:21} {}\n", "", printable(finding.fix));
    }
  }
  arguments.print(Json::object({{"healthy", failures == 0}, {"checks", checks}}), text);
  return failures == 0 ? Status() : fail("unhealthy", "{} failed", count_of(failures, "check"));
}

}  // namespace

cli::Command doctor_command() {
  return {.name = "doctor",
          .summary = "Check this installation, and say how to mend what is wrong",
          .options = {{"cloud", "URL", "Try the way to this address, as before pairing"},
                      {"listen", "HOST:PORT", "Try this port, if the daemon is not running"},
                      {"vendor-key", "PEM", "The vendor's public root, if it is not configured"},
                      {"send-test-mail", "", "Also send a mail to those who get alerts"}},
          .examples = {"doctor", "doctor --cloud https://licenses.example.com"},
          .run = doctor};
}

}  // namespace leasehold::site
