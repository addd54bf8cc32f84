#pragma once

#include <map>
#include <optional>

#include "common/protocol/terms.hpp"
#include "daemon/site/store/history.hpp"

namespace leasehold::site {

struct ReportQuery {
  Period period;
  Time now;
  std::string product;  // empty for all
  std::vector<Sample> open_samples;
  std::map<std::string, protocol::Counting> counting;  // by license; otherwise by device
};

struct ReportRow {
  std::string product;
  std::optional<std::string> user;
  int64_t seats = 0;  // of the product, at the end of the period
  int64_t peak = 0;
  int64_t p95 = 0;  // use was at or below this for 95% of the time that the daemon ran
  int64_t seat_seconds = 0;
  int64_t checkouts = 0;
  int64_t denials = 0;

  [[nodiscard]] Json to_json() const;
};

// The members of a row, in the order of a table.
std::vector<std::string> report_columns(bool by_user);

// From the five-minute samples.
std::vector<ReportRow> report_by_product(store::Database& database, const ReportQuery& query);

// From the audit trail and the live leases. Within a product, the heaviest user is first.
std::vector<ReportRow> report_by_user(store::Database& database, const ReportQuery& query);

}  // namespace leasehold::site
