#include "common/base/named.hpp"

#include "common/base/build_info.hpp"

namespace leasehold {
namespace {

constexpr std::string_view usual_name = "leasehold";
constexpr uint16_t usual_site_port = 7468;

bool is_in_identifier(std::string_view before, std::string_view rest) {
  return (before.ends_with('_') && !rest.starts_with("._tcp")) ||
         (rest.size() > 1 && rest[0] == '_' && rest[1] >= 'a' && rest[1] <= 'z');
}

}  // namespace

std::string with_names(std::string_view text, std::string_view name, uint16_t site_port) {
  std::string result;
  while (!text.empty()) {
    if (text.starts_with(usual_name) && !is_in_identifier(result, text.substr(usual_name.size()))) {
      result += name;
      text.remove_prefix(usual_name.size());
    } else if (text.starts_with("7468") || text.starts_with("7469")) {
      result += std::to_string(site_port + (text[3] - '8'));
      text.remove_prefix(4);
    } else {
      result += text.front();
      text.remove_prefix(1);
    }
  }
  return result;
}

std::string with_names(std::string_view text) {
  return with_names(text, build_info::name(), build_info::site_port());
}

std::string format_named(fmt::string_view format, fmt::format_args arguments) {
  if (build_info::name() == usual_name && build_info::site_port() == usual_site_port) {
    return fmt::vformat(format, arguments);
  }
  return fmt::vformat(with_names({format.data(), format.size()}), arguments);
}

}  // namespace leasehold
