#include "common/admin/commands.hpp"

#include <cstdio>

#include "common/admin/credentials.hpp"
#include "common/base/network.hpp"
#include "common/cli/table.hpp"
#include "common/cli/user.hpp"
#include "common/http/url.hpp"

namespace leasehold::admin {
namespace {

Status print_link(const cli::Arguments& arguments, const Credentials& credentials,
                  const FromArguments& base_url) {
  LEASEHOLD_TRY(base, arguments.has("url") ? arguments.text("url") : base_url(arguments));
  const auto url = http::Url::parse_web(base);
  if (!url || !url->is_private()) {
    return fail("usage", "the page's address must be https://HOST[:PORT], or http:// on loopback");
  }
  LEASEHOLD_TRY(code, credentials.mint_code(arguments.has("name") ? arguments.text("name")
                                                                  : cli::invoking_user()));
  const std::string link = sign_in_link(url->shown, code);
  arguments.print(
      Json::object({{"url", link}, {"expires_in", Seconds(Credentials::code_lifetime)}}), link);
  std::fputs(
      fmt::format("Open it within {} minutes. It works once.\n", Credentials::code_lifetime.count())
          .c_str(),
      stderr);
  return {};
}

Status print_new_token(const cli::Arguments& arguments, const Credentials& credentials) {
  LEASEHOLD_TRY(made, credentials.create_token(arguments.text("NAME"), arguments.has("read-only")));
  arguments.print(made.token.to_json().set("token", made.secret), made.secret);
  std::fputs("It is shown only now. Send it as 'Authorization: Bearer TOKEN'.\n", stderr);
  return {};
}

Status print_tokens(const cli::Arguments& arguments, const Credentials& credentials) {
  LEASEHOLD_TRY(tokens, credentials.tokens());
  const Json result = Json::object(
      {{"tokens", Json::array_of(tokens, [](const Token& token) { return token.to_json(); })}});
  arguments.print(result, tokens.empty()
                              ? "There are no API tokens."
                              : cli::table_of(Fields(result).objects("tokens"),
                                              {"id", "name", "read_only", "created_at"}));
  return {};
}

Status print_revoked_token(const cli::Arguments& arguments, const Credentials& credentials) {
  LEASEHOLD_TRY(token, credentials.revoke_token(arguments.text("NAME")));
  arguments.print(token.to_json().set("revoked", true),
                  fmt::format("Revoked the token '{}'.", token.name));
  return {};
}

}  // namespace

std::vector<cli::Command> access_commands(const FromArguments& state_folder,
                                          const FromArguments& base_url) {
  using Action = std::function<Status(const cli::Arguments&, const Credentials&)>;
  const auto with_credentials = [&](Action action) {
    return [state_folder, action = std::move(action)](const cli::Arguments& arguments) -> Status {
      LEASEHOLD_TRY(folder, state_folder(arguments));
      return action(arguments, Credentials(folder, system_clock()));
    };
  };
  return {{.name = "admin-url",
           .summary = "Print a link that signs a browser in as admin, once",
           .options = {{"url", "URL", "The page's address, as the browser reaches it"},
                       {"name", "NAME", "Who signs in, for the audit trail (default: you)"}},
           .examples = {"admin-url", "admin-url --url https://licenses.example.com"},
           .run = with_credentials([base_url](const auto& arguments, const auto& credentials) {
             return print_link(arguments, credentials, base_url);
           })},
          {.name = "create-token",
           .summary = "Make an API token for a script",
           .positionals = {{"NAME", "What it is for; the audit trail shows this"}},
           .options = {{"read-only", "", "It may look, and change nothing"}},
           .examples = {"create-token prometheus --read-only"},
           .run = with_credentials(print_new_token)},
          {.name = "tokens",
           .summary = "List the API tokens",
           .examples = {"tokens"},
           .run = with_credentials(print_tokens)},
          {.name = "revoke-token",
           .summary = "Withdraw an API token, at once",
           .positionals = {{"NAME", "Its name or id"}},
           .examples = {"revoke-token prometheus"},
           .run = with_credentials(print_revoked_token)}};
}

Result<std::string> page_url(std::string_view listen) {
  LEASEHOLD_TRY(address, HostPort::parse(listen));
  if (address.host.empty() || address.host == "0.0.0.0" || address.host == "::") {
    address.host = host_name().empty() ? "localhost" : host_name();
  }
  return (is_loopback(address.host) ? "http://" : "https://") + address.to_string();
}

}  // namespace leasehold::admin
