#include "common/base/files.hpp"

#include <filesystem>

#include "common/base/text_input.hpp"

namespace leasehold {
namespace {

// On Windows, a plain string would be taken to be in the code page.
std::filesystem::path as_path(const std::string& text) {
  return std::u8string(text.begin(), text.end());
}

std::string as_text(const std::filesystem::path& path) {
  const std::u8string text = path.u8string();
  return {text.begin(), text.end()};
}

}  // namespace

std::string absolute_path(const std::string& path) {
  std::error_code ignored;
  return path.empty() ? path : as_text(std::filesystem::absolute(as_path(path), ignored));
}

std::string path_beside(const std::string& file, const std::string& path) {
  return as_text(as_path(file).parent_path() / as_path(path));
}

std::optional<Seconds> time_between(const std::string& earlier, const std::string& later) {
  std::error_code first;
  std::error_code second;
  const auto from = std::filesystem::last_write_time(as_path(earlier), first);
  const auto to = std::filesystem::last_write_time(as_path(later), second);
  return first || second ? std::nullopt : std::optional(std::chrono::floor<Seconds>(to - from));
}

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
