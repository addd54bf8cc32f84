#include "daemon/site/usage/meter.hpp"

#include <algorithm>

namespace leasehold::site {

// A restart carries on with the samples that were open, so that it overwrites none of them.
Meter::Meter(const StoredValues& values, Uptime now) : usage_(values), accrued_at_(now) {
  const Json stored = stored_json(values, "usage/samples");
  for (Fields& open : Fields(stored).objects("open")) {
    samples_[open.text("product")] = Sample::read(open);
  }
}

Sample& Meter::sample(const std::string& product, Time now) {
  const auto found = samples_.find(product);
  return found != samples_.end() ? found->second : samples_[product] = {product, now};
}

void Meter::accrue(const std::map<std::string, Pool>& pools, const Moment& moment,
                   std::vector<Record>& records) {
  const auto period_of = [](Time time) { return time.time_since_epoch() / sample_length; };
  usage_.turn_to(moment.now, records);
  std::erase_if(samples_, [&](const auto& entry) {
    const bool is_over = period_of(entry.second.at) != period_of(moment.now);
    if (is_over) {
      records.emplace_back(entry.second);
      has_unsaved_counts_ = true;
    }
    return is_over;
  });
  // A long gap means that the machine slept, and nobody held a seat through it.
  const auto elapsed = std::chrono::floor<Seconds>(moment.uptime - accrued_at_);
  accrued_at_ += elapsed;
  const Seconds counted = std::clamp<Seconds>(elapsed, Seconds(0), sample_length);
  for (const auto& [product, pool] : pools) {
    if (std::ranges::none_of(pool.stocks(),
                             [](const Stock& stock) { return stock.license != nullptr; })) {
      continue;
    }
    note_use(product, pool, moment.now);
    Sample& current = sample(product, moment.now);
    current.length += counted;
    for (const Stock& stock : pool.stocks()) {
      current.seat_seconds += stock.in_use * counted.count();
      if (stock.license && stock.in_use > 0) {
        usage_.today(stock.license_id).seat_seconds += stock.in_use * counted.count();
      }
    }
  }
}

void Meter::note_use(const std::string& product, const Pool& pool, Time now) {
  int64_t in_use = 0;
  int64_t seats = 0;
  for (const Stock& stock : pool.stocks()) {
    in_use += stock.in_use;
    seats += stock.lends() ? stock.license->terms().seats : 0;
    if (stock.lends() || (stock.license && stock.in_use > 0)) {
      protocol::LicenseUsage& today = usage_.today(stock.license_id);
      today.peak = std::max(today.peak, stock.in_use);
      today.overage = std::max(today.overage, stock.in_use - stock.license->terms().seats);
    }
  }
  Sample& current = sample(product, now);
  current.peak = std::max(current.peak, in_use);
  current.seats = seats;
}

void Meter::count_checkout(const LicenseView& license, Time now) {
  ++usage_.today(license.id()).checkouts;
  ++sample(license.terms().product, now).checkouts;
  ++counters_.checkouts[license.terms().product];
  has_unsaved_counts_ = true;
}

void Meter::count_denial(const LicenseView& license, const std::string& reason, Time now) {
  ++usage_.today(license.id()).denials;
  ++sample(license.terms().product, now).denials;
  ++counters_.denials[{license.terms().product, reason}];
  has_unsaved_counts_ = true;
}

void Meter::save(std::vector<Record>& records) {
  has_unsaved_counts_ = false;
  usage_.save(records);
  Json open = Json::array();
  for (const auto& [product, current] : samples_) {
    records.emplace_back(current);
    open.push(current.to_json());
  }
  records.emplace_back(
      ValueChange{"usage/samples", Json::object({{"open", std::move(open)}}).dump()});
}

std::vector<Sample> Meter::open_samples() const {
  std::vector<Sample> open;
  open.reserve(samples_.size());
  for (const auto& [product, current] : samples_) {
    open.push_back(current);
  }
  return open;
}

}  // namespace leasehold::site
