#include "common/output/csv.hpp"
#include "common/output/metrics.hpp"
#include "tests/support/helpers.hpp"

namespace leasehold::testing {
namespace {

TEST(Csv, DefusesEveryStartOfAFormula) {
  EXPECT_EQ(output::csv_row({"=1+1", "+1", "-1", "@a", " =1", "\uFF1D1", "a=1", ""}),
            "'=1+1,'+1,'-1,'@a,' =1,'\uFF1D1,a=1,\r\n");
}

TEST(Csv, QuotesWhatWouldEndACellInAnyLocale) {
  EXPECT_EQ(output::csv_row({"a,b", "a;=1", "a\n=1", "\t=1", "say \"hi\""}),
            "\"a,b\",\"a;=1\",\"a\n=1\",\"'\t=1\",\"say \"\"hi\"\"\"\r\n");
}

TEST(Csv, KeepsNumbersAsNumbers) {
  const Json row = Json::object({{"text", "-1"}, {"number", -1}, {"nothing", nullptr}});
  EXPECT_EQ(output::csv_table({Fields(row)}, {"number", "text", "nothing"}),
            "number,text,nothing\r\n-1,'-1,\r\n");
}

TEST(Metrics, EscapesLabels) {
  output::Metrics metrics;
  metrics.gauge("seats", "Seats.").add(5, {{"product", "a\"b\\c\nd"}});
  EXPECT_EQ(metrics.text(),
            "# HELP seats Seats.\n# TYPE seats gauge\nseats{product=\"a\\\"b\\\\c\\nd\"} 5\n");
}

TEST(Metrics, CountsADurationInEveryBucketThatHoldsIt) {
  output::LatencyHistogram latency;
  latency.observe(Milliseconds(1));
  latency.observe(Seconds(9));
  output::Metrics metrics;
  const std::string text = metrics.histogram("wait", "Wait.").add(latency).text();
  for (const char* line :
       {"wait_bucket{le=\"0.0005\"} 0\n", "wait_bucket{le=\"0.001\"} 1\n", "{le=\"5\"} 1\n",
        "wait_bucket{le=\"+Inf\"} 2\n", "wait_sum 9.001\n", "wait_count 2\n"}) {
    EXPECT_THAT(text, HasSubstr(line));
  }
}

}  // namespace
}  // namespace leasehold::testing
