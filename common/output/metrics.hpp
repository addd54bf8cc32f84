#pragma once

#include <array>
#include <atomic>
#include <chrono>
#include <string>
#include <vector>

// Prometheus's text format.
namespace leasehold::output {

inline constexpr const char* metrics_content_type = "text/plain; version=0.0.4; charset=utf-8";

using Labels = std::vector<std::pair<std::string_view, std::string_view>>;

// Counts durations with two relaxed additions each. Safe from any thread.
class LatencyHistogram {
 public:
  void observe(std::chrono::nanoseconds duration);

 private:
  friend class Metrics;
  static constexpr std::array<int64_t, 14> bounds_in_microseconds{
      100,    250,    500,     1'000,   2'500,   5'000,     10'000,
      25'000, 50'000, 100'000, 250'000, 500'000, 1'000'000, 5'000'000};

  std::array<std::atomic<int64_t>, bounds_in_microseconds.size() + 1> counts_{};
  std::atomic<int64_t> nanoseconds_ = 0;
};

// One answer to a scrape. Begin a family, then add its samples:
//
//   metrics.gauge("leasehold_seats", "Seats bought.").add(5, {{"product", "cad"}});
class Metrics {
 public:
  Metrics& gauge(std::string_view name, std::string_view help);
  Metrics& counter(std::string_view name, std::string_view help);  // the name ends in _total
  Metrics& histogram(std::string_view name, std::string_view help);

  Metrics& add(int64_t value, const Labels& labels = {});
  Metrics& add(const LatencyHistogram& latency, const Labels& labels = {});

  [[nodiscard]] const std::string& text() const { return text_; }

 private:
  Metrics& begin(std::string_view name, std::string_view type, std::string_view help);
  void write(std::string_view suffix, const Labels& labels, std::string_view value);

  std::string family_;
  std::string text_;
};

}  // namespace leasehold::output
