#include "common/base/text_input.hpp"

#include <algorithm>
#include <array>
#include <cstdint>

#include "common/base/system.hpp"
#include "common/base/text.hpp"

namespace leasehold {
namespace {

using namespace std::string_view_literals;

struct UnicodeForm {
  std::string_view mark;
  const char* name;
  size_t unit_bytes;
};

// UTF-32LE's mark begins with UTF-16LE's, so it comes first.
constexpr std::array<UnicodeForm, 4> wide_forms{{{"\xFF\xFE\0\0"sv, "UTF-32LE", 4},
                                                 {"\0\0\xFE\xFF"sv, "UTF-32BE", 4},
                                                 {"\xFF\xFE"sv, "UTF-16LE", 2},
                                                 {"\xFE\xFF"sv, "UTF-16BE", 2}}};
constexpr std::string_view utf8_mark = "\xEF\xBB\xBF";

// Mostly-ASCII text in UTF-16 has a zero in every other byte.
std::optional<UnicodeForm> find_wide_form(std::string_view bytes) {
  for (const UnicodeForm& form : wide_forms) {
    if (bytes.starts_with(form.mark)) {
      return form;
    }
  }
  const std::string_view sample = bytes.substr(0, 512);
  std::array<size_t, 2> zeros{};
  for (size_t index = 0; index < sample.size(); ++index) {
    zeros.at(index % 2) += sample[index] == '\0' ? 1 : 0;
  }
  if (std::max(zeros[0], zeros[1]) * 4 <= sample.size()) {
    return std::nullopt;
  }
  return zeros[1] > zeros[0] ? wide_forms[2] : wide_forms[3];
}

std::string tidy_lines(std::string_view text) {
  while (text.starts_with(utf8_mark)) {
    text.remove_prefix(utf8_mark.size());
  }
  if (text.ends_with('\x1A')) {  // the end-of-file mark of DOS tools
    text.remove_suffix(1);
  }
  return replace_all(replace_all(replace_all(text, "\r\r\n", "\n"), "\r\n", "\n"), "\r", "\n");
}

}  // namespace

DecodedText decode_text(std::string_view bytes) {
  if (const auto form = find_wide_form(bytes)) {
    return {tidy_lines(convert_to_utf8(bytes, form->name, form->unit_bytes))};
  }
  if (is_utf8(bytes)) {
    return {tidy_lines(bytes)};
  }
  return {convert_to_utf8(tidy_lines(bytes), "CP1252", 1), true};
}

Result<std::string> decode_unicode_text(std::string_view bytes) {
  DecodedText decoded = decode_text(bytes);
  if (!decoded.guessed_code_page) {
    return std::move(decoded.text);
  }
  const std::string tidied = tidy_lines(bytes);
  const auto lines = split(tidied, '\n');
  for (size_t index = 0; index < lines.size(); ++index) {
    // A letter that is wrong in a comment changes nothing.
    if (!is_utf8(lines[index]) && !trim(lines[index]).starts_with('#')) {
      return fail("bad_request", "line {} is not UTF-8 ({}); save the file as UTF-8", index + 1,
                  printable(lines[index].substr(0, lines[index].find('='))));
    }
  }
  return std::move(decoded.text);
}

}  // namespace leasehold
