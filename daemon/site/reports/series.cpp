#include "daemon/site/reports/series.hpp"

#include <algorithm>

namespace leasehold::site {

Json usage_series(store::Database& database, const ChartRange& range, Time now,
                  const std::vector<Sample>& open_samples) {
  const auto start_of_step = [&](Time time) { return time - time.time_since_epoch() % range.step; };
  const Time to = start_of_step(now) + range.step;
  const Time from = to - range.length;

  std::map<std::string, std::map<Time, Sample>> products;
  for_each_sample(database, {from, to - Seconds(1)}, open_samples, [&](const Sample& sample) {
    Sample& step = products[sample.product][start_of_step(sample.at)];
    step.seats = std::max(step.seats, sample.seats);
    step.peak = std::max(step.peak, sample.peak);
    step.denials += sample.denials;
  });

  const auto point = [](const std::pair<const Time, Sample>& step) {
    return Json::object({{"at", step.first},
                         {"seats", step.second.seats},
                         {"peak", step.second.peak},
                         {"denials", step.second.denials}});
  };
  const auto series = [&](const auto& product) {
    return Json::object(
        {{"product", product.first}, {"points", Json::array_of(product.second, point)}});
  };
  return Json::object({{"range", range.name},
                       {"from", from},
                       {"to", to},
                       {"step", range.step},
                       {"products", Json::array_of(products, series)}});
}

}  // namespace leasehold::site
