#include "daemon/site/seats/quota_book.hpp"

namespace leasehold::site {

Json QuotaReading::to_json() const {
  return Json::object(
      {{"scope", scope}, {"metric", metric}, {"value", value}, {"counts_until", counts_until}});
}

QuotaReading QuotaReading::read(Fields fields) {
  return *fields.finish(QuotaReading{fields.text("scope"), fields.text("metric"),
                                     fields.integer("value"), fields.time("counts_until")});
}

Time QuotaBook::counts_until(bool per_day, Time now) {
  return std::chrono::floor<Days>(now) + Days(1) + (per_day ? Days(0) : level_lifetime);
}

bool QuotaBook::put(const std::string& name, const QuotaReading& reading) {
  QuotaReading& held = readings_[name];
  if (held == reading) {
    return false;
  }
  totals_[{reading.scope, reading.metric}] += reading.value - held.value;
  held = reading;
  next_drop_ = std::min(next_drop_, reading.counts_until);
  return true;
}

std::vector<std::string> QuotaBook::drop_old(Time now) {
  std::vector<std::string> dropped;
  if (now < next_drop_) {
    return dropped;
  }
  next_drop_ = Time::max();
  std::erase_if(readings_, [&](const auto& entry) {
    const QuotaReading& reading = entry.second;
    if (reading.counts_until > now) {
      next_drop_ = std::min(next_drop_, reading.counts_until);
      return false;
    }
    totals_[{reading.scope, reading.metric}] -= reading.value;
    dropped.push_back(entry.first);
    return true;
  });
  return dropped;
}

int64_t QuotaBook::total(const std::string& scope, const std::string& metric) const {
  const auto found = totals_.find({scope, metric});
  return found == totals_.end() ? 0 : found->second;
}

}  // namespace leasehold::site
