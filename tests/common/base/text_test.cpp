#include "common/base/text.hpp"

#include "common/base/encoding.hpp"
#include "common/base/json.hpp"
#include "common/base/json_writer.hpp"
#include "common/base/network.hpp"
#include "common/base/text_input.hpp"
#include "tests/support/fake_clock.hpp"
#include "tests/support/helpers.hpp"
#include "tests/support/property.hpp"

namespace leasehold::testing {
namespace {

using namespace std::string_literals;

TEST(TimeText, OneInstantReadsTheSameFromEveryZone) {
  const Time end = *parse_date_or_time("2030-06-30", DayEdge::end);
  EXPECT_EQ(format_time(end), "2030-06-30T23:59:59Z");
  EXPECT_EQ(*parse_time("2030-06-30T11:59:59-12:00"), end);
  EXPECT_EQ(*parse_time("2030-07-01T13:59:59.999+14:00"), end);
}

TEST(TimeText, RefusesWhatIsNotExactlyATime) {
  for (const char* text : {"2030-02-29", "01/02/2030", "2030-1-2", "2030-01-01T10:00:00",
                           "2030-01-01T24:00:00Z", "9999-12-31T23:00:00-05:00", ""}) {
    EXPECT_FALSE(parse_date_or_time(text, DayEdge::end)) << text;
  }
}

TEST(TimeText, ReadsDurations) {
  EXPECT_EQ(*parse_duration("90s"), Seconds(90));
  EXPECT_EQ(*parse_duration("7d"), Days(7));
  EXPECT_EQ(format_duration(Minutes(120)), "2h");
  for (const char* text : {"", "m", "-1s", "1.5h", "10 minutes", "99999999999999999d"}) {
    EXPECT_FALSE(parse_duration(text)) << text;
  }
}

TEST(Encoding, Base64MatchesTheRfcAndRoundTrips) {
  EXPECT_EQ(to_base64("foob"), "Zm9vYg==");
  EXPECT_EQ(to_base64url("\xFB\xFF"), "-_8");
  check_property([](const std::string& bytes) {
    RC_ASSERT(from_base64(to_base64(bytes)).value() == bytes);
    RC_ASSERT(from_base64url(to_base64url(bytes)).value() == bytes);
  });
}

TEST(Encoding, BytesHaveOnlyOneSpellingInBase64Url) {
  for (const char* text : {"Zm9vYh", "Zm9vYg==", "Zm9vY", "Zm 9v"}) {
    EXPECT_FALSE(from_base64url(text)) << text;
  }
}

TEST(TextInput, ReadsEveryWayOfSaving) {
  for (const std::string& bytes :
       {"é\nb\n"s, "\xEF\xBB\xBFé\r\nb\r\n"s, "é\rb\r"s, "\xFF\xFE\xE9\0\n\0b\0\n\0"s,
        "\xFE\xFF\0\xE9\0\n\0b\0\n"s, "\xE9\0\r\0\n\0b\0\n\0"s,
        "\xFF\xFE\0\0\xE9\0\0\0\n\0\0\0b\0\0\0\n\0\0\0"s, "\xE9\nb\n"s}) {
    EXPECT_EQ(decode_text(bytes).text, "é\nb\n") << printable(bytes);
  }
}

TEST(TextInput, DoesNotGuessACodePageWhereItMatters) {
  EXPECT_THAT(message_of(decode_unicode_text("a\nuser Jos\xE9\n")), HasSubstr("line 2"));
  EXPECT_TRUE(decode_unicode_text("# caf\xE9\na\n"));
}

TEST(Text, PrintableEscapesControlsAndBadBytes) {
  EXPECT_EQ(printable("é\n\x1B\xFF\xC2\x9B"), "é\\x0a\\x1b\\xff\\xc2\\x9b");
}

TEST(JsonText, NestingIsLimitedToThirtyTwo) {
  EXPECT_TRUE(Json::parse(std::string(32, '[') + std::string(32, ']')));
  EXPECT_FALSE(Json::parse(std::string(33, '[') + std::string(33, ']')));
  EXPECT_TRUE(Json::parse("\"\\\"" + std::string(99, '[') + "\""));
}

TEST(JsonText, AParseErrorDoesNotQuoteTheInput) {
  EXPECT_THAT(message_of(Json::parse(R"({"session_id": "secret)")), Not(HasSubstr("secret")));
}

TEST(JsonText, FieldsReportTheFirstMistakeByItsPath) {
  const Json json = *Json::parse(R"({"a": {"b": 18446744073709551615}, "c": 1})");
  Fields fields(json);
  fields.object("a").integer("b");
  fields.text("c");
  EXPECT_THAT(message_of(fields.status()), HasSubstr("'a.b' must be a whole number"));
}

TEST(JsonText, TheQuickWriterAgreesWithTheLibrary) {
  check_property([](const std::string& text, int64_t number) {
    RC_ASSERT(JsonWriter(0).number("n", number).text("t", text).finish() ==
              Json::object({{"n", number}, {"t", text}}).dump());
  });
}

TEST(Networks, MatchByPrefix) {
  EXPECT_TRUE(Network::parse("10.1.0.0/17")->contains("10.1.127.255"));
  EXPECT_FALSE(Network::parse("10.1.0.0/17")->contains("10.1.128.0"));
  EXPECT_TRUE(Network::parse("fd00::/8")->contains("fd12::1"));
  EXPECT_FALSE(Network::parse("0.0.0.0/0")->contains("fd12::1"));
  EXPECT_FALSE(Network::parse("10.0.0.0/33"));
}

TEST(Networks, LoopbackIsNotToldByHowANameBegins) {
  EXPECT_TRUE(is_loopback("127.8.0.1") && is_loopback("[::1]") && is_loopback("LOCALHOST"));
  EXPECT_FALSE(is_loopback("127.0.0.1.example.com") || is_loopback("localhost.example.com"));
}

}  // namespace
}  // namespace leasehold::testing
