#include <fmt/chrono.h>

#include <algorithm>

#include "common/base/encoding.hpp"
#include "common/base/text.hpp"
#include "common/crypto/digest.hpp"
#include "common/mail/mail.hpp"

namespace leasehold::mail {
namespace {

constexpr size_t longest_plain_line = 900;

bool is_plain_line(std::string_view line) {
  return line.size() <= longest_plain_line &&
         std::ranges::all_of(line, [](char letter) { return letter >= ' ' && letter <= '~'; });
}

// RFC 2047, in words that do not split a character.
std::string subject_header(std::string_view subject) {
  std::string text = printable(subject);
  if (is_plain_line(text) && text.find("=?") == std::string::npos) {
    return text;
  }
  std::vector<std::string> words;
  for (std::string_view rest = text; !rest.empty();) {
    size_t size = std::min<size_t>(rest.size(), 39);
    while (size < rest.size() && (static_cast<unsigned char>(rest[size]) & 0xC0) == 0x80) {
      --size;
    }
    words.push_back(fmt::format("=?UTF-8?B?{}?=", to_base64(rest.substr(0, size))));
    rest.remove_prefix(size);
  }
  return join(words, "\r\n ");
}

// The last header, the empty line and the body.
std::string encoded_body(std::string_view body) {
  std::string text = replace_all(body, "\r\n", "\n");
  if (!text.ends_with('\n')) {
    text += '\n';
  }
  const std::string canonical = replace_all(text, "\n", "\r\n");
  if (std::ranges::all_of(split(text, '\n'), is_plain_line)) {
    return "Content-Transfer-Encoding: 7bit\r\n\r\n" + canonical;
  }
  std::string result = "Content-Transfer-Encoding: base64\r\n\r\n";
  constexpr size_t bytes_in_line = 57;
  for (size_t start = 0; start < canonical.size(); start += bytes_in_line) {
    result += to_base64(std::string_view(canonical).substr(start, bytes_in_line)) + "\r\n";
  }
  return result;
}

}  // namespace

bool is_address(std::string_view text) {
  const auto parts = split(text, '@');
  return text.size() <= 254 && is_plain_line(text) &&
         text.find_first_of(" <>()[],;:\\\"") == std::string_view::npos && parts.size() == 2 &&
         !parts[0].empty() && !parts[1].empty();
}

Result<std::string> compose(const std::string& from, const Message& message, Time now) {
  if (message.to.empty()) {
    return fail("bad_address", "the mail has no recipient");
  }
  std::vector<std::string> addresses = message.to;
  addresses.push_back(from);
  if (const auto wrong = std::ranges::find_if_not(addresses, is_address);
      wrong != addresses.end()) {
    return fail("bad_address", "'{}' is not a mail address", printable(*wrong));
  }
  return fmt::format(
      "Date: {:%a, %d %b %Y %H:%M:%S} +0000\r\nFrom: {}\r\nTo: {}\r\nSubject: {}\r\n"
      "Message-ID: <{}{}>\r\nAuto-Submitted: auto-generated\r\nMIME-Version: 1.0\r\n"
      "Content-Type: text/plain; charset=utf-8\r\n{}",
      fmt::gmtime(static_cast<std::time_t>(now.time_since_epoch().count())), from,
      join(message.to, ",\r\n "), subject_header(message.subject), crypto::random_id("leasehold"),
      from.substr(from.find('@')), encoded_body(message.body));
}

}  // namespace leasehold::mail
