#include "common/http/oauth.hpp"

#include "common/base/encoding.hpp"
#include "common/base/text.hpp"

namespace leasehold::http {

Call form_call(std::string url, const Headers& values) {
  std::vector<std::string> pairs;
  for (const auto& [name, value] : values) {
    pairs.push_back(fmt::format("{}={}", name, url_encode(value)));
  }
  return {"POST",
          std::move(url),
          {{"Content-Type", "application/x-www-form-urlencoded"}},
          join(pairs, "&")};
}

Result<AccessToken> sign_in(Client& client, const std::string& url, const Headers& form) {
  LEASEHOLD_TRY(answer, client.send(form_call(url, form)));
  const Json body = json_in(answer);
  const std::string token = Fields(body).text_or("access_token");
  if (answer.status != 200 || token.empty()) {
    return refusal_by("the sign-in", answer);
  }
  return AccessToken{token, Seconds(Fields(body).integer_or("expires_in", 0, 0, 86'400))};
}

Headers client_credentials(const std::string& id, const std::string& secret,
                           const std::string& scope) {
  return {{"grant_type", "client_credentials"},
          {"client_id", id},
          {"client_secret", secret},
          {"scope", scope}};
}

Json json_in(const Answer& answer) {
  const auto parsed = Json::parse(answer.body);
  return parsed ? *parsed : Json::object();
}

Error refusal_by(std::string_view who, const Answer& answer) {
  const Json body = json_in(answer);
  Fields fields(body);
  // OAuth's, Microsoft's and Google's, and GitHub's place for it.
  const std::string message = fields.text_or(
      "error_description", fields.object("error").text_or("message", fields.text_or("message")));
  return fail("refused", "{} answered {}{}{}", who, answer.status, message.empty() ? "" : ": ",
              message);
}

}  // namespace leasehold::http
