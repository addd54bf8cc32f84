#include "common/base/pem_text.hpp"

#include "common/base/encoding.hpp"
#include "common/base/text_input.hpp"

namespace leasehold {
namespace {

std::string base64_letters_of(std::string text) {
  std::erase_if(text, [](char letter) {
    const bool belongs = (letter >= 'A' && letter <= 'Z') || (letter >= 'a' && letter <= 'z') ||
                         (letter >= '0' && letter <= '9') || letter == '+' || letter == '/';
    return !belongs;
  });
  return text;
}

std::string pem_marker(std::string_view edge, std::string_view label) {
  return base64_letters_of(std::string(edge).append(label));
}

}  // namespace

PemText::PemText(std::string_view bytes) : letters_(base64_letters_of(decode_text(bytes).text)) {}

bool PemText::has_block(std::string_view label) const {
  return letters_.find(pem_marker("BEGIN", label)) != std::string::npos ||
         letters_.find(pem_marker("END", label)) != std::string::npos;
}

Result<std::string> PemText::block(std::string_view label) const {
  if (!has_block(label)) {
    return fail("missing", "there is no BEGIN {} line in it", label);
  }
  const std::string begin = pem_marker("BEGIN", label);
  const size_t first_begin = letters_.find(begin);
  if (first_begin == std::string::npos) {
    return fail("cut_short", "it is cut short: the BEGIN {} line is missing", label);
  }
  // Text above the block may mention the markers. The block is the first pair that holds more
  // than a few words.
  constexpr size_t least_letters = 64;
  const std::string end = pem_marker("END", label);
  for (size_t stop = letters_.find(end, first_begin + begin.size()); stop != std::string::npos;
       stop = letters_.find(end, stop + end.size())) {
    const size_t start = letters_.rfind(begin, stop - begin.size()) + begin.size();
    if (stop - start < least_letters) {
      continue;
    }
    if (auto contents = from_base64(std::string_view(letters_).substr(start, stop - start))) {
      return std::move(*contents);
    }
    return fail("damaged", "it is damaged: characters were changed, added or lost");
  }
  return fail("cut_short", "it is cut short: the END {} line or the text before it is missing",
              label);
}

std::string write_pem_block(std::string_view label, std::string_view contents) {
  constexpr size_t columns = 64;
  const std::string encoded = to_base64(contents);
  std::string text = fmt::format("-----BEGIN {}-----\n", label);
  for (size_t start = 0; start < encoded.size(); start += columns) {
    text.append(encoded, start, columns).append("\n");
  }
  return text + fmt::format("-----END {}-----\n", label);
}

}  // namespace leasehold
