#include "common/output/metrics.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "common/base/text.hpp"

namespace leasehold::output {
namespace {

std::string label_value(std::string_view text) {
  const std::string valid = is_utf8(text) ? std::string(text) : printable(text);
  return replace_all(replace_all(replace_all(valid, "\\", "\\\\"), "\"", "\\\""), "\n", "\\n");
}

}  // namespace

void LatencyHistogram::observe(std::chrono::nanoseconds duration) {
  const int64_t microseconds = std::chrono::ceil<std::chrono::microseconds>(duration).count();
  const auto bucket = std::ranges::lower_bound(bounds_in_microseconds, microseconds) -
                      bounds_in_microseconds.begin();
  counts_[static_cast<size_t>(bucket)].fetch_add(1, std::memory_order_relaxed);
  nanoseconds_.fetch_add(duration.count(), std::memory_order_relaxed);
}

Metrics& Metrics::begin(std::string_view name, std::string_view type, std::string_view help) {
  family_ = name;
  text_ += fmt::format("# HELP {0} {1}\n# TYPE {0} {2}\n", name, help, type);
  return *this;
}

Metrics& Metrics::gauge(std::string_view name, std::string_view help) {
  return begin(name, "gauge", help);
}

Metrics& Metrics::counter(std::string_view name, std::string_view help) {
  return begin(name, "counter", help);
}

Metrics& Metrics::histogram(std::string_view name, std::string_view help) {
  return begin(name, "histogram", help);
}

void Metrics::write(std::string_view suffix, const Labels& labels, std::string_view value) {
  std::vector<std::string> pairs;
  pairs.reserve(labels.size());
  for (const auto& [name, text] : labels) {
    pairs.push_back(fmt::format("{}=\"{}\"", name, label_value(text)));
  }
  text_ += fmt::format("{}{}{} {}\n", family_, suffix,
                       pairs.empty() ? "" : "{" + join(pairs, ",") + "}", value);
}

Metrics& Metrics::add(int64_t value, const Labels& labels) {
  write("", labels, std::to_string(value));
  return *this;
}

Metrics& Metrics::add(const LatencyHistogram& latency, const Labels& labels) {
  const auto& bounds = LatencyHistogram::bounds_in_microseconds;
  int64_t count = 0;
  for (size_t index = 0; index <= bounds.size(); ++index) {
    count += latency.counts_[index].load(std::memory_order_relaxed);
    const std::string bound = index < bounds.size()
                                  ? fmt::format("{}", static_cast<double>(bounds[index]) / 1e6)
                                  : "+Inf";
    Labels with_bound = labels;
    with_bound.emplace_back("le", bound);
    write("_bucket", with_bound, std::to_string(count));
  }
  write("_sum", labels, fmt::format("{}", static_cast<double>(latency.nanoseconds_.load()) / 1e9));
  write("_count", labels, std::to_string(count));
  return *this;
}

}  // namespace leasehold::output
