#include <cstdio>

#include "common/base/text.hpp"
#include "common/cli/table.hpp"
#include "daemon/cloud/cli/commands.hpp"
#include "daemon/cloud/cli/config.hpp"
#include "daemon/cloud/spreadsheet/transfer.hpp"

namespace leasehold::cloud {
namespace {

std::string report_text(const ImportReport& report, const Json& json) {
  const auto rows = Fields(json).objects("licenses");
  std::vector<std::string> columns{"row", "action", "org_id", "product", "seats", "valid_until"};
  if (!report.dry_run) {
    columns.insert(columns.end(), {"license_id", "license_key"});
  }
  return fmt::format("{}{} created, {} updated, {} unchanged. {}",
                     rows.empty() ? "" : cli::table_of(rows, columns) + "\n",
                     report.count("created"), report.count("updated"), report.count("unchanged"),
                     report.dry_run ? "This was a dry run: nothing was stored."
                                    : "New keys are shown only this once.");
}

Status import_file(const cli::Arguments& arguments) {
  const auto order = parse_date_order(arguments.text("date-order"));
  if (!order) {
    return cli::as_usage(order.error());
  }
  const std::string source = arguments.text("FILE");
  LEASEHOLD_TRY(bytes, read_file(source));
  LEASEHOLD_TRY(cloud, open_cloud(arguments));
  const auto report = import_licenses(
      *cloud, actor_of(arguments), bytes,
      {arguments.has("dry-run"), arguments.has("update"), arguments.has("mail-keys"), *order});
  if (!report) {
    return report.error().within(source);
  }
  for (const std::string& warning : report->warnings) {
    std::fputs(fmt::format("{}: warning: {}\n", source, warning).c_str(), stderr);
  }
  if (!report->problems.empty()) {
    std::string lines;
    for (const SheetProblem& problem : report->problems) {
      lines += "\n  " + problem.text();
    }
    return fail("bad_file", "{} has {}, so nothing was imported:{}", source,
                count_of(std::ssize(report->problems), "problem"), lines);
  }
  const Json json = report->to_json();
  arguments.print(json, report_text(*report, json));
  return {};
}

Status export_file(const cli::Arguments& arguments) {
  LEASEHOLD_TRY(cloud, open_cloud(arguments));
  const std::string text = cloud->read(export_licenses);
  if (arguments.has("json")) {
    arguments.print(Json::object({{"csv", text}}), {});
  } else if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() ||
             std::fflush(stdout) != 0) {
    return fail("file", "cannot write the export: {}", system_error_text());
  }
  return {};
}

}  // namespace

std::vector<cli::Command> spreadsheet_commands() {
  return {{.name = "import",
           .summary = "Make licenses from a CSV file, all or none",
           .positionals = {{"FILE",
                            "With the columns org_id, product, seats and valid_until; - is stdin"}},
           .options = {{"dry-run", "", "Check the file and show what would be done"},
                       {"update", "", "Let a row change the license that its license_id names"},
                       {"mail-keys", "", "Mail each new key to the row's address"},
                       {"date-order", "dmy|mdy", "How to read a date such as 01/02/2030"},
                       {"reason", "TEXT", "Why, for the audit trail"}},
           .examples = {"import customers.csv --dry-run", "import customers.csv --mail-keys"},
           .run = import_file},
          {.name = "export",
           .summary = "Print every license as CSV",
           .examples = {"export > licenses.csv"},
           .run = export_file}};
}

}  // namespace leasehold::cloud
