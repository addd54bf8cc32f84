#pragma once

#include "common/base/json.hpp"
#include "common/http/client.hpp"

// Calls to web services that take forms, answer in JSON, and give OAuth 2.0 tokens.
namespace leasehold::http {

// A POST of an HTML form.
Call form_call(std::string url, const Headers& values);

// The body as JSON, or an empty object.
Json json_in(const Answer& answer);

// "`who` answered STATUS: " and the message in the body, if it has one. The code is "refused".
Error refusal_by(std::string_view who, const Answer& answer);

struct AccessToken {
  std::string text;
  Seconds lifetime{0};  // zero if the endpoint does not say

  [[nodiscard]] Headers headers() const { return {{"Authorization", "Bearer " + text}}; }
};

// Asks a token endpoint for a token.
Result<AccessToken> sign_in(Client& client, const std::string& url, const Headers& form);

// The form with which a program signs in as itself.
Headers client_credentials(const std::string& id, const std::string& secret,
                           const std::string& scope);

}  // namespace leasehold::http
