#include "daemon/cloud/offboarding/provider.hpp"

#include <algorithm>

#include "common/cli/settings.hpp"
#include "common/http/url.hpp"

namespace leasehold::cloud {

std::string read_endpoint(cli::Settings& settings, const std::string& key,
                          const std::string& fallback) {
  std::string text = settings.text(key, fallback);
  if (const auto url = http::Url::parse_web(text); !text.empty() && (!url || !url->is_private())) {
    settings.reject(key, "must be an https URL, or an http one on loopback");
  }
  return text;
}

bool is_set_up(cli::Settings& settings, const std::string& table, const http::Headers& values) {
  const auto is_missing = [](const auto& value) { return value.second.empty(); };
  const auto missing = std::ranges::find_if(values, is_missing);
  if (missing != values.end() && !std::ranges::all_of(values, is_missing)) {
    settings.reject(fmt::format("{}.{}", table, missing->first), "is missing");
  }
  return missing == values.end();
}

}  // namespace leasehold::cloud
