#include "daemon/cloud/spreadsheet/transfer.hpp"

#include <algorithm>
#include <set>

#include "common/base/encoding.hpp"
#include "common/base/text.hpp"
#include "common/output/csv.hpp"
#include "common/protocol/sync_request.hpp"
#include "daemon/cloud/licensing/letters.hpp"
#include "daemon/cloud/licensing/license_view.hpp"
#include "daemon/cloud/licensing/lifecycle.hpp"

namespace leasehold::cloud {
namespace {

bool is_license_id(std::string_view id) {
  return id.starts_with("lic_") && id.size() == 24 &&
         id.find_first_not_of("0123456789abcdef", 4) == std::string_view::npos;
}

Result<LicenseStatus> status_in(const SheetRow& row, LicenseStatus fallback) {
  const std::string word = Fields(row.identity).text_or("status", license_status_name(fallback));
  const auto status = license_status_name.parse(word == "expired" ? "active" : word);
  if (!status) {
    return fail("bad_request", "'status' must be active, expired, suspended or revoked");
  }
  return *status;
}

Result<Json> create_from(Work& work, const SheetRow& row, const ImportOptions& options) {
  Fields identity(row.identity);
  IssuedLicense draft = draft_license(work);
  License& license = draft.license;
  LEASEHOLD_TRY(status, status_in(row, LicenseStatus::active));
  license.id = identity.text_or("license_id", license.id);
  license.status = status;
  if (!is_license_id(license.id)) {
    identity.reject("license_id", "must be an id from an export, or empty for a new license");
  }
  const bool keeps_key = identity.has("key_hash");
  if (keeps_key) {
    license.key_hash = identity.text("key_hash");
    license.masked_key = printable(identity.text_or("masked_key").substr(0, 64));
    if (from_base64url(license.key_hash).value_or("").size() != 32) {
      identity.reject("key_hash", "must be as it was exported, or empty for a new key");
    } else if (find_license_by_key(work.database, license.key_hash)) {
      identity.reject("key_hash", "belongs to another license; leave it empty for a new key");
    }
  }
  const std::string reason = printable(identity.text_or("status_reason"));
  if (reason.size() > protocol::max_reason_bytes) {
    identity.reject("status_reason",
                    fmt::format("must be at most {} bytes", protocol::max_reason_bytes));
  }
  LEASEHOLD_CHECK(identity.status());
  if (status != LicenseStatus::active) {
    license.status_reason = reason;
    bump_revocations(work.database, work.precise_now);
  }
  const Origin origin = identity.has("license_id") ? Origin::restored : Origin::imported;
  LEASEHOLD_CHECK(add_license(work, license, row.fields, origin));
  Json result = license_summary(license, work.now).set("action", "created");
  if (!keeps_key && !options.dry_run) {
    result.set("license_key", draft.key.text())
        .set("mailed", options.mail_keys && mail_key(work, license, draft.key));
  }
  return result;
}

// A list in a cell is the whole list, and an empty cell clears a text or a list.
Json changes_for(const License& license, const SheetRow& row, const LicenseSheet& sheet) {
  const Json present = fields_of(license);
  Json changes = row.fields;
  for (const Column* column : sheet.columns) {
    if (column->type == Column::Type::features || column->type == Column::Type::quotas) {
      Json members = Json::object();
      for (const std::string& name : Fields(present).object(column->name).names()) {
        members.set(name, nullptr);
      }
      changes.set(column->name, members.merge(Fields(row.fields).object(column->name).whole()));
    } else if (column->type == Column::Type::text && column->name != "counting") {
      changes.set(column->name, Fields(row.fields).text_or(column->name));
    }
  }
  return changes;
}

Result<Json> update_from(Work& work, License license, const SheetRow& row,
                         const LicenseSheet& sheet, const ImportOptions& options) {
  LEASEHOLD_TRY(status, status_in(row, license.status));
  if (status != license.status) {
    return fail("bad_request", "'status' is {} here, and an import does not change that",
                license_status_name(license.status));
  }
  const Json before = fields_of(license);
  const Json changes = changes_for(license, row, sheet);
  LEASEHOLD_CHECK(apply_fields(license, changes, work.now));
  const std::string differences = protocol::describe_differences(before, fields_of(license));
  if (!differences.empty()) {
    if (!options.update) {
      return fail("bad_request",
                  "'license_id' exists with other terms ({}); allow updates to change it",
                  differences);
    }
    LEASEHOLD_CHECK(change_license(work, license.id, changes));
  }
  return license_summary(license, work.now)
      .set("action", differences.empty() ? "unchanged" : "updated");
}

// A complaint about a field begins with its name in quotes.
SheetProblem problem_in(const SheetRow& row, const Error& error) {
  const size_t end = error.message.find("' ");
  if (error.message.starts_with('\'') && end != std::string::npos) {
    return {row.number, error.message.substr(1, end - 1), error.message.substr(end + 2)};
  }
  return {row.number, error.code == "revoked" ? "license_id" : "valid_until", error.message};
}

void import_rows(Work& work, const LicenseSheet& sheet, const ImportOptions& options,
                 ImportReport& report) {
  std::set<std::string> ids;
  for (const SheetRow& row : sheet.rows) {
    const std::string id = Fields(row.identity).text_or("license_id");
    if (!id.empty() && !ids.insert(id).second) {
      report.problems.push_back({row.number, "license_id", "an earlier row has the same id"});
      continue;
    }
    const auto known = find_license(work.database, id);
    auto result =
        known ? update_from(work, *known, row, sheet, options) : create_from(work, row, options);
    if (!result) {
      report.problems.push_back(problem_in(row, result.error()));
      continue;
    }
    if (options.dry_run && id.empty()) {
      result->set("license_id", nullptr).set("masked_key", nullptr);
    }
    report.licenses.push_back(std::move(result->set("row", row.number)));
  }
}

}  // namespace

int64_t ImportReport::count(std::string_view action) const {
  return std::ranges::count_if(
      licenses, [&](const Json& license) { return Fields(license).text("action") == action; });
}

Json ImportReport::to_json() const {
  const auto problem_to_json = [](const SheetProblem& problem) {
    return Json::object(
        {{"row", problem.row}, {"column", problem.column}, {"message", problem.message}});
  };
  return Json::object({{"dry_run", dry_run},
                       {"created", count("created")},
                       {"updated", count("updated")},
                       {"unchanged", count("unchanged")},
                       {"licenses", licenses},
                       {"problems", Json::array_of(problems, problem_to_json)},
                       {"warnings", warnings}});
}

Result<ImportReport> import_licenses(Cloud& cloud, const Actor& actor, std::string_view bytes,
                                     const ImportOptions& options) {
  LEASEHOLD_TRY(sheet, LicenseSheet::read(bytes, options.date_order));
  ImportReport report{options.dry_run, {}, sheet.problems, sheet.warnings};
  // A dry run does all the work too, and is rolled back.
  static_cast<void>(cloud.write(actor, [&](Work& work) {
    import_rows(work, sheet, options, report);
    return report.problems.empty() && !options.dry_run ? Status() : Error();
  }));
  if (!report.problems.empty()) {
    report.licenses.clear();
    std::ranges::stable_sort(report.problems, {}, &SheetProblem::row);
  }
  return report;
}

std::string export_licenses(Work& work) {
  std::vector<std::string> cells;
  for (const Column& column : license_columns()) {
    cells.emplace_back(column.name);
  }
  std::string text = output::csv_row(cells);
  for (const License& license : all_licenses(work.database)) {
    const Json summary = license_summary(license, work.now).set("key_hash", license.key_hash);
    std::ranges::transform(license_columns(), cells.begin(),
                           [&](const Column& column) { return column.write(summary); });
    text += output::csv_row(cells);
  }
  return text;
}

}  // namespace leasehold::cloud
