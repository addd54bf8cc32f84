#include "common/base/files.hpp"

#include "common/base/text_input.hpp"

namespace leasehold {

Result<std::string> read_secret_file(const std::string& path) {
  LEASEHOLD_TRY(contents, read_file(path));
  const std::string text = decode_text(contents).text;
  std::string secret = text.substr(0, text.find('\n'));
  if (secret.empty()) {
    return fail("file", "the first line of {} is empty", path);
  }
  return secret;
}

}  // namespace leasehold
