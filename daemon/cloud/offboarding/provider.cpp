#include "daemon/cloud/offboarding/provider.hpp"

#include <algorithm>

#include "common/base/encoding.hpp"
#include "common/base/text.hpp"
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

http::Call form_call(std::string url, const http::Headers& values) {
  std::vector<std::string> pairs;
  for (const auto& [name, value] : values) {
    pairs.push_back(fmt::format("{}={}", name, url_encode(value)));
  }
  return {"POST",
          std::move(url),
          {{"Content-Type", "application/x-www-form-urlencoded"}},
          join(pairs, "&")};
}

Result<http::Headers> sign_in(http::Client& client, const std::string& url,
                              const http::Headers& form) {
  LEASEHOLD_TRY(answer, client.send(form_call(url, form)));
  const Json body = json_in(answer);
  const std::string token = Fields(body).text_or("access_token");
  if (answer.status != 200 || token.empty()) {
    return refusal_by("the sign-in", answer);
  }
  return http::Headers{{"Authorization", "Bearer " + token}};
}

Json json_in(const http::Answer& answer) {
  const auto parsed = Json::parse(answer.body);
  return parsed ? *parsed : Json::object();
}

Error refusal_by(std::string_view who, const http::Answer& answer) {
  const Json body = json_in(answer);
  Fields fields(body);
  // OAuth's, Microsoft's and Google's, and GitHub's place for it.
  const std::string message = fields.text_or(
      "error_description", fields.object("error").text_or("message", fields.text_or("message")));
  return fail("refused", "{} answered {}{}{}", who, answer.status, message.empty() ? "" : ": ",
              message);
}

}  // namespace leasehold::cloud
