#include "common/base/encoding.hpp"
#include "common/base/text_input.hpp"
#include "common/cli/settings.hpp"
#include "common/crypto/keys.hpp"
#include "common/http/url.hpp"
#include "daemon/cloud/offboarding/provider.hpp"

namespace leasehold::cloud {
namespace {

// The key file of the service account that does the deleting.
struct GoogleKey {
  crypto::PrivateKey key;
  std::string key_id;
  std::string email;
  std::string token_url;

  static Result<GoogleKey> read(const std::string& path) {
    LEASEHOLD_TRY(bytes, read_file(path));
    const auto parsed = Json::parse(decode_text(bytes).text);
    if (!parsed) {
      return fail("config", "{} is not a service account's key in JSON", path);
    }
    Fields fields(*parsed);
    const std::string pem = fields.text("private_key");
    const std::string url = fields.text("token_uri");
    if (const auto checked = http::Url::parse_web(url); !checked || !checked->is_private()) {
      fields.reject("token_uri", "must be an https URL");
    }
    LEASEHOLD_CHECK(fields.status());
    LEASEHOLD_TRY(private_key, crypto::PrivateKey::from_pem(pem));
    return fields.finish(
        GoogleKey{private_key, fields.text("private_key_id"), fields.text("client_email"), url});
  }

  // Google finds the key by its own id, and not by the thumbprint that JwsSigner would write.
  [[nodiscard]] std::string assertion(Time now) const {
    const Json header = Json::object({{"alg", "RS256"}, {"typ", "JWT"}, {"kid", key_id}});
    const Json claims = Json::object({{"iss", email},
                                      {"scope", "https://www.googleapis.com/auth/iam"},
                                      {"aud", token_url},
                                      {"iat", now.time_since_epoch()},
                                      {"exp", (now + Minutes(10)).time_since_epoch()}});
    const std::string message = to_base64url(header.dump()) + "." + to_base64url(claims.dump());
    return message + "." + to_base64url(key.sign(message));
  }
};

// The project is always named: with the wildcard, an account that is gone is a 403 and not a 404.
std::string service_account_path(std::string_view target) {
  if (const size_t slash = target.find('/'); slash != std::string_view::npos) {
    return fmt::format("/v1/projects/{}/serviceAccounts/{}", target.substr(0, slash),
                       target.substr(slash + 1));
  }
  const size_t start = target.find('@') + 1;
  return fmt::format("/v1/projects/{}/serviceAccounts/{}",
                     target.substr(start, target.rfind(".iam.") - start), target);
}

}  // namespace

Revoker gcp_revoker(cli::Settings& settings) {
  const std::string file = settings.path("offboarding.gcp.key_file");
  const std::string endpoint =
      read_endpoint(settings, "offboarding.gcp.endpoint", "https://iam.googleapis.com");
  if (file.empty()) {
    return {};
  }
  const auto read = GoogleKey::read(file);
  if (!read) {
    settings.reject("offboarding.gcp.key_file", read.error().message);
    return {};
  }
  return [endpoint, key = *read](const Revocation& revocation) -> Result<std::string> {
    LEASEHOLD_TRY(token,
                  http::sign_in(revocation.client, key.token_url,
                                {{"grant_type", "urn:ietf:params:oauth:grant-type:jwt-bearer"},
                                 {"assertion", key.assertion(revocation.now)}}));
    const std::string url =
        http::join_url(endpoint, service_account_path(revocation.credential.target));
    LEASEHOLD_TRY(answer, revocation.client.send({"DELETE", url, token.headers()}));
    if (answer.status == 200) {
      return std::string("deleted the service account");
    }
    const Json body = http::json_in(answer);
    if (answer.status == 404 && Fields(body).object("error").text_or("status") == "NOT_FOUND") {
      return std::string("the service account does not exist");
    }
    return http::refusal_by("Google IAM", answer);
  };
}

}  // namespace leasehold::cloud
