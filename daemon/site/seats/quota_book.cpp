#include "daemon/site/seats/quota_book.hpp"

namespace leasehold::site {

QuotaReading QuotaReading::made(std::string scope, std::string metric, int64_t value, bool per_day,
                                Time now) {
  const Time day = std::chrono::floor<Days>(now);
  return {std::move(scope), std::move(metric), value, day,
          day + Days(1) + (per_day ? Days(0) : level_lifetime)};
}

Json QuotaReading::to_json() const {
  return Json::object({{"scope", scope},
                       {"metric", metric},
                       {"value", value},
                       {"counts_from", counts_from},
                       {"counts_until", counts_until}});
}

QuotaReading QuotaReading::read(Fields fields) {
  return *fields.finish(QuotaReading{fields.text("scope"), fields.text("metric"),
                                     fields.integer("value"), fields.time("counts_from"),
                                     fields.time("counts_until")});
}

void QuotaBook::add_to_total(const QuotaReading& reading, int64_t sign) {
  if (reading.counts_from <= day_ && day_ < reading.counts_until) {
    totals_[{reading.scope, reading.metric}] += sign * reading.value;
  }
}

std::vector<std::string> QuotaBook::turn_to(Time now, Time floor) {
  const std::pair<Time, Time> days(std::chrono::floor<Days>(now), std::chrono::floor<Days>(floor));
  std::vector<std::string> changed;
  if (days == std::pair(day_, floors_day_)) {
    return changed;
  }
  std::tie(day_, floors_day_) = days;
  totals_.clear();
  for (auto entry = readings_.begin(); entry != readings_.end();) {
    QuotaReading& reading = entry->second;
    const Seconds ahead = reading.counts_from - day_;
    if (ahead > Seconds(0)) {
      reading.counts_from -= ahead;
      reading.counts_until -= ahead;
    }
    add_to_total(reading, 1);
    const bool is_over = reading.counts_until <= floor;
    if (is_over || ahead > Seconds(0)) {
      changed.push_back(entry->first);
    }
    entry = is_over ? readings_.erase(entry) : std::next(entry);
  }
  return changed;
}

bool QuotaBook::put(const std::string& name, const QuotaReading& reading) {
  QuotaReading& held = readings_[name];
  if (held == reading) {
    return false;
  }
  add_to_total(held, -1);
  add_to_total(reading, 1);
  held = reading;
  return true;
}

int64_t QuotaBook::total(const std::string& scope, const std::string& metric) const {
  const auto found = totals_.find({scope, metric});
  return found == totals_.end() ? 0 : found->second;
}

const QuotaReading* QuotaBook::find(const std::string& name) const {
  const auto found = readings_.find(name);
  return found == readings_.end() ? nullptr : &found->second;
}

}  // namespace leasehold::site
