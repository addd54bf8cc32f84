#include "common/mail/mail.hpp"

#include "common/base/encoding.hpp"
#include "common/base/text.hpp"
#include "common/cli/settings.hpp"
#include "tests/support/fake_clock.hpp"
#include "tests/support/helpers.hpp"

namespace leasehold::testing {
namespace {

std::string composed_mail(const std::string& subject, const std::string& body = "Hello") {
  return *mail::compose("site@example.com", {{"ops@example.com"}, subject, body}, epoch);
}

Result<mail::Options> mail_options(const std::string& table) {
  const TemporaryFolder folder;
  auto settings = *cli::Settings::load(
      {}, folder.write("config.toml", "[mail]\nfrom = 'site@example.com'\n" + table));
  mail::Options options = mail::Options::read(settings);
  LEASEHOLD_CHECK(settings.finish());
  return options;
}

TEST(Mail, IsPlainWhereItCanBe) {
  const std::string text = composed_mail("Seats", "One\nTwo");
  EXPECT_TRUE(text.starts_with("Date: Tue, 01 Jan 2030 00:00:00 +0000\r\n"));
  EXPECT_THAT(text, HasSubstr("\r\nSubject: Seats\r\n"));
  EXPECT_TRUE(text.ends_with("7bit\r\n\r\nOne\r\nTwo\r\n"));
}

TEST(Mail, NoSubjectOrAddressAddsAHeader) {
  EXPECT_THAT(composed_mail("Hi\r\nBcc: x@example.com"), Not(HasSubstr("\nBcc:")));
  for (const char* address : {"a@example.com\r\nBcc: x", "a@b, c@d", "<a@b>", "a", "@b", ""}) {
    EXPECT_EQ(code_of(mail::compose("site@example.com", {{address}}, epoch)), "bad_address");
    EXPECT_EQ(code_of(mail::compose(address, {{"ops@example.com"}}, epoch)), "bad_address");
  }
}

TEST(Mail, FoldsALongSubjectBetweenCharacters) {
  const std::string subject = "x" + replace_all(std::string(60, '.'), ".", "\u20AC");
  const std::string text = composed_mail(subject, std::string(5000, 'x'));
  std::string decoded;
  for (const std::string_view line : split(text, '\n')) {
    EXPECT_LE(line.size(), 78U);
    if (line.find("=?UTF-8?B?") != std::string_view::npos) {
      const std::string word = from_base64(split(line, '?').at(3)).value_or("");
      EXPECT_TRUE(is_utf8(word));
      decoded += word;
    }
  }
  EXPECT_EQ(decoded, subject);
}

TEST(Mail, RequiresTlsBeyondLoopback) {
  EXPECT_TRUE(mail_options("server = 'mail.example.com:587'")->starttls);
  EXPECT_FALSE(mail_options("server = 'smtp://localhost'")->starttls);
  EXPECT_THAT(message_of(mail_options("server = 'smtp://mail.example.com'\nstarttls = false\n"
                                      "user = 'a'\npassword = 'b'")),
              HasSubstr("travels in clear"));
}

TEST(Mail, RefusesALoginInTheUrlWithoutRepeatingIt) {
  const auto options = mail_options("server = 'smtp://me:hunter2@mail.example.com'");
  EXPECT_EQ(code_of(options), "config");
  EXPECT_THAT(message_of(options), Not(HasSubstr("hunter2")));
}

}  // namespace
}  // namespace leasehold::testing
