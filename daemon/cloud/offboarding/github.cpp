#include "common/cli/settings.hpp"
#include "common/http/url.hpp"
#include "daemon/cloud/offboarding/provider.hpp"

namespace leasehold::cloud {

Revoker github_revoker(cli::Settings& settings) {
  const std::string endpoint =
      read_endpoint(settings, "offboarding.github.endpoint", "https://api.github.com");
  if (!settings.flag("offboarding.github.enabled", false)) {
    return {};
  }
  return [endpoint](const Revocation& revocation) -> Result<std::string> {
    // GitHub answers 403 to this call if it is authenticated.
    const http::Call call{
        "POST",
        http::join_url(endpoint, "/credentials/revoke"),
        {{"Accept", "application/vnd.github+json"}, {"X-GitHub-Api-Version", "2022-11-28"}},
        Json::object({{"credentials", Json::array().push(revocation.token)}}).dump()};
    LEASEHOLD_TRY(answer, revocation.client.send(call));
    if (answer.status != 202) {
      return http::refusal_by("GitHub", answer);
    }
    return std::string("GitHub accepted the token for revocation");
  };
}

}  // namespace leasehold::cloud
