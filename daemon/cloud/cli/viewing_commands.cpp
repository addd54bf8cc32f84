#include <algorithm>

#include "common/base/text.hpp"
#include "common/cli/table.hpp"
#include "daemon/cloud/cli/commands.hpp"
#include "daemon/cloud/cli/config.hpp"
#include "daemon/cloud/licensing/license_view.hpp"
#include "daemon/cloud/licensing/lifecycle.hpp"
#include "daemon/cloud/store/sync_history.hpp"

namespace leasehold::cloud {
namespace {

Status list(const cli::Arguments& arguments) {
  LEASEHOLD_TRY(cloud, open_cloud(arguments));
  const Json result = cloud->read([](Work& work) {
    const auto summarise = [&](const License& license) {
      return license_summary(license, work.now)
          .set("open_flags", open_flags_of(work.database, license.site_id).size());
    };
    return Json::object({{"licenses", Json::array_of(all_licenses(work.database), summarise)}});
  });
  const auto licenses = Fields(result).objects("licenses");
  arguments.print(
      result, licenses.empty()
                  ? "There are no licenses yet; see 'leasehold-cloud issue --help'."
                  : cli::table_of(licenses, {"license_id", "org_id", "product", "seats", "status",
                                             "valid_until", "site_id", "open_flags"}));
  return {};
}

std::string details_text(const Json& details) {
  constexpr size_t rows_shown = 15;
  Fields fields(details);
  cli::Table terms;
  for (const char* name : {"license_id",
                           "status",
                           "status_reason",
                           "masked_key",
                           "org_id",
                           "email",
                           "product",
                           "plan",
                           "seats",
                           "features",
                           "quotas",
                           "valid_from",
                           "valid_until",
                           "grace_days",
                           "expiry_grace_days",
                           "lock_after_days",
                           "overage_percent",
                           "counting",
                           "borrow_days",
                           "early_return",
                           "trial_days",
                           "trial_uses",
                           "cluster_size",
                           "max_lease_ttl",
                           "single_device",
                           "migration_approved",
                           "site_id"}) {
    terms.add({name, cli::cell_of(fields, name)});
  }
  for (const char* name : {"last_sync", "version", "callback_url", "callback_allowed"}) {
    terms.add({name, cli::cell_of(fields.object("site"), name)});
  }
  std::string text = terms.text();
  const auto add_section = [&](const char* name, const std::vector<std::string>& columns) {
    auto rows = fields.objects(name);
    const size_t total = rows.size();
    if (std::string_view(name) == "syncs") {
      std::ranges::reverse(rows);
    }
    rows.erase(rows.begin(), rows.end() - static_cast<ptrdiff_t>(std::min(total, rows_shown)));
    if (!rows.empty()) {
      text += fmt::format("\n{}{}:\n{}", name,
                          total > rows_shown ? " (the latest; --json has more)" : "",
                          cli::table_of(rows, columns));
    }
  };
  add_section("flags", {"id", "at", "site_id", "kind", "detail"});
  add_section("pairings", {"at", "site_id", "how", "is_move", "ended_at", "reason"});
  add_section("revocations", {"at", "site_id", "kind", "confirmed_at"});
  add_section("syncs", {"at", "action", "outcome", "by_file", "version"});
  add_section("usage", {"day", "peak", "overage", "checkouts", "denials", "seat_hours", "quotas"});
  add_section("audit", {"at", "actor", "action", "reason", "detail"});
  return text;
}

Status show(const cli::Arguments& arguments) {
  LEASEHOLD_TRY(cloud, open_cloud(arguments));
  LEASEHOLD_TRY(details, cloud->read([&](Work& work) -> Result<Json> {
    LEASEHOLD_TRY(license, load_license(work, arguments.text("ID")));
    return license_details(work, license);
  }));
  arguments.print(details, details_text(details));
  return {};
}

Status audit(const cli::Arguments& arguments) {
  const auto limit = arguments.has("limit") ? parse_integer(arguments.text("limit")) : 100;
  if (!limit || *limit < 1) {
    return fail("usage", "--limit must be a whole number of at least 1");
  }
  LEASEHOLD_TRY(cloud, open_cloud(arguments));
  const auto entries = cloud->read(
      [&](Work& work) { return audit_of(work.database, arguments.text("license"), *limit); });
  const Json result = Json::object({{"entries", Json::array_of(entries, audit_to_json)}});
  arguments.print(result,
                  cli::table_of(Fields(result).objects("entries"),
                                {"at", "actor", "action", "license_id", "reason", "detail"}));
  return {};
}

}  // namespace

std::vector<cli::Command> viewing_commands() {
  return {
      {.name = "list", .summary = "List the licenses", .examples = {"list --json"}, .run = list},
      {.name = "show",
       .summary = "Show a license with its pairings, syncs, usage and flags",
       .positionals = {{"ID", "The license's id"}},
       .examples = {"show lic_5f0c2a9e41d7b3860c1e"},
       .run = show},
      {.name = "audit",
       .summary = "Show the audit trail",
       .options = {{"license", "ID", "Only this license"},
                   {"limit", "N", "The newest N entries (100)"}},
       .examples = {"audit --limit 20"},
       .run = audit}};
}

}  // namespace leasehold::cloud
