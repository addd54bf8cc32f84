#include <algorithm>
#include <cctype>

#include "common/base/network.hpp"
#include "common/cli/settings.hpp"
#include "common/http/url.hpp"
#include "common/mail/mail.hpp"

namespace leasehold::mail {

namespace {

std::shared_ptr<TokenSource> read_oauth(cli::Settings& settings, http::ClientOptions way_out) {
  const std::string url = settings.text("mail.oauth_token_url");
  const std::string id = settings.text("mail.oauth_client_id");
  const std::string secret = settings.secret("mail.oauth_client_secret");
  const std::string scope =
      settings.text("mail.oauth_scope", "https://outlook.office365.com/.default");
  if (url.empty() && id.empty() && secret.empty()) {
    return nullptr;
  }
  if (url.empty() || id.empty() || secret.empty()) {
    settings.reject(
        url.empty() ? "mail.oauth_token_url"
                    : (id.empty() ? "mail.oauth_client_id" : "mail.oauth_client_secret"),
        "is missing: OAuth needs oauth_token_url, oauth_client_id and oauth_client_secret");
  } else if (const auto parsed = http::Url::parse_web(url); !parsed || !parsed->is_private()) {
    settings.reject("mail.oauth_token_url", "must be an https URL, or an http one on loopback");
  }
  return std::make_shared<TokenSource>(url, http::client_credentials(id, secret, scope),
                                       std::move(way_out));
}

bool is_helo_name(std::string_view name) {
  return name.size() <= 255 && std::ranges::all_of(name, [](unsigned char letter) {
           return std::isalnum(letter) != 0 ||
                  std::string_view(".-[]:").find(static_cast<char>(letter)) !=
                      std::string_view::npos;
         });
}

}  // namespace

Options Options::read(cli::Settings& settings, const http::ClientOptions& way_out) {
  Options options{.server = settings.text("mail.server"),
                  .from = settings.text("mail.from"),
                  .user = settings.text("mail.user"),
                  .password = settings.secret("mail.password"),
                  .helo_name = settings.text("mail.helo_name"),
                  .ca_file = settings.path("mail.ca_file")};
  if (options.is_configured() && options.server.find("://") == std::string::npos) {
    options.server = "smtp://" + options.server;
  }
  const auto url = http::Url::parse(options.server);
  const bool is_nearby = url && is_loopback(url->host);
  options.starttls = settings.flag("mail.starttls", !is_nearby);
  options.timeout = settings.duration("mail.timeout", options.timeout, Seconds(1), Minutes(10));
  http::ClientOptions token_client = way_out;
  token_client.timeout = options.timeout;
  options.oauth = read_oauth(settings, token_client);
  if (options.oauth && options.user.empty()) {
    options.user = options.from;
  }
  if (!options.is_configured()) {
    return options;
  }
  if (!url || (url->scheme != "smtp" && url->scheme != "smtps") ||
      options.server.find('@') != std::string::npos) {
    settings.reject("mail.server",
                    "must be a URL such as smtp://mail.example.com:587, without a user name");
  } else if (!options.user.empty() && url->scheme == "smtp" && !options.starttls && !is_nearby) {
    settings.reject("mail.starttls", "must be true with a login, or the password travels in clear");
  }
  if (!is_address(options.from)) {
    settings.reject("mail.from", "must be a bare address, such as licenses@example.com");
  }
  if (!is_helo_name(options.helo_name)) {
    settings.reject("mail.helo_name", "must be a host name, such as licenses.example.com");
  }
  if (options.oauth && !options.password.empty()) {
    settings.reject("mail.oauth_token_url", "takes the place of mail.password; remove one of them");
  } else if (!options.oauth && options.user.empty() != options.password.empty()) {
    settings.reject("mail.user", "and mail.password (or mail.password_file) go together");
  }
  return options;
}

}  // namespace leasehold::mail
