#include "daemon/site/usage/usage_log.hpp"

#include "common/base/time_text.hpp"

namespace leasehold::site {
namespace {

constexpr std::string_view day_prefix = "usage/day/";

std::string day_name(int64_t sequence) { return fmt::format("{}{:010}", day_prefix, sequence); }

protocol::UsageReport read_report(Fields fields) {
  return *fields.finish(protocol::UsageReport::read(fields));
}

}  // namespace

UsageLog::UsageLog(const StoredValues& values) {
  const Json state = stored_json(values, "usage/state");
  Fields fields(state);
  if (fields.has("today")) {
    today_ = read_report(fields.object("today"));
  }
  chained_sequence_ = fields.integer_or("chained_sequence", 0);
  chained_hash_ = fields.text_or("chained_hash");
  for_each_stored(values, day_prefix, [&](const std::string&, const Fields& day) {
    protocol::UsageReport report = read_report(day);
    waiting_[report.sequence] = std::move(report);
  });
}

void UsageLog::turn_to(Time now, std::vector<Record>& records) {
  std::string day = format_date(now);
  if (day == today_.day) {
    return;
  }
  // What was counted under a clock that was ahead belongs to today, unless it has been sent.
  for (auto& [sequence, report] : waiting_) {
    if (sequence > chained_sequence_ && report.day > day) {
      report.day = day;
      records.emplace_back(ValueChange{day_name(sequence), report.to_json().dump()});
    }
  }
  if (!today_.licenses.empty() && today_.day < day) {
    records.emplace_back(ValueChange{day_name(today_.sequence), today_.to_json().dump()});
    waiting_[today_.sequence] = today_;
    ++today_.sequence;
    today_.licenses.clear();
  }
  today_.day = std::move(day);
  save(records);
}

UnsentUsage UsageLog::collect(bool minimal, std::vector<Record>& records) {
  UnsentUsage usage;
  for (auto& [sequence, report] : waiting_) {
    if (sequence > chained_sequence_) {
      for (auto& [license_id, totals] : report.licenses) {
        totals = minimal ? protocol::LicenseUsage{totals.peak, totals.overage} : totals;
      }
      report.previous = chained_hash_;
      chained_hash_ = report.hash();
      chained_sequence_ = sequence;
      records.emplace_back(ValueChange{day_name(sequence), report.to_json().dump()});
    }
    usage.days.push_back(report);
  }
  save(records);
  if (!minimal && !today_.licenses.empty()) {
    usage.today = today_;
    usage.today->previous = chained_hash_;
  }
  return usage;
}

void UsageLog::acknowledge(int64_t sequence, std::vector<Record>& records) {
  // A day that was never sent cannot have been received, whatever a reply to a restored site says.
  while (!waiting_.empty() && waiting_.begin()->first <= std::min(sequence, chained_sequence_)) {
    records.emplace_back(ValueChange{day_name(waiting_.begin()->first), std::nullopt});
    waiting_.erase(waiting_.begin());
  }
}

void UsageLog::save(std::vector<Record>& records) const {
  records.emplace_back(
      ValueChange{"usage/state", Json::object({{"today", today_.to_json()},
                                               {"chained_sequence", chained_sequence_},
                                               {"chained_hash", chained_hash_}})
                                     .dump()});
}

}  // namespace leasehold::site
