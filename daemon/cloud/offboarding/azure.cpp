#include "common/base/encoding.hpp"
#include "common/cli/settings.hpp"
#include "common/http/url.hpp"
#include "daemon/cloud/offboarding/provider.hpp"

namespace leasehold::cloud {
namespace {

std::string service_principal_path(std::string_view target) {
  constexpr std::string_view by_application = "appId=";
  return target.starts_with(by_application) ? fmt::format("/v1.0/servicePrincipals(appId='{}')",
                                                          target.substr(by_application.size()))
                                            : fmt::format("/v1.0/servicePrincipals/{}", target);
}

}  // namespace

Revoker azure_revoker(cli::Settings& settings) {
  const std::string tenant = settings.text("offboarding.azure.tenant_id");
  const std::string client = settings.text("offboarding.azure.client_id");
  const std::string secret = settings.secret("offboarding.azure.client_secret");
  const std::string login = read_endpoint(settings, "offboarding.azure.login_endpoint",
                                          "https://login.microsoftonline.com");
  const std::string graph =
      read_endpoint(settings, "offboarding.azure.endpoint", "https://graph.microsoft.com");
  if (!is_set_up(settings, "offboarding.azure",
                 {{"tenant_id", tenant}, {"client_id", client}, {"client_secret", secret}})) {
    return {};
  }
  return [=](const Revocation& revocation) -> Result<std::string> {
    LEASEHOLD_TRY(
        token, http::sign_in(
                   revocation.client,
                   http::join_url(login, fmt::format("/{}/oauth2/v2.0/token", url_encode(tenant))),
                   http::client_credentials(client, secret, http::join_url(graph, "/.default"))));
    const std::string url =
        http::join_url(graph, service_principal_path(revocation.credential.target));
    LEASEHOLD_TRY(answer, revocation.client.send({"DELETE", url, token.headers()}));
    if (answer.status == 204) {
      return std::string("deleted the service principal");
    }
    const Json body = http::json_in(answer);
    if (answer.status == 404 &&
        Fields(body).object("error").text_or("code") == "Request_ResourceNotFound") {
      return std::string("the service principal does not exist");
    }
    return http::refusal_by("Microsoft Graph", answer);
  };
}

}  // namespace leasehold::cloud
