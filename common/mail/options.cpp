#include "common/base/network.hpp"
#include "common/cli/settings.hpp"
#include "common/http/url.hpp"
#include "common/mail/mail.hpp"

namespace leasehold::mail {

Options Options::read(cli::Settings& settings) {
  Options options{.server = settings.text("mail.server"),
                  .from = settings.text("mail.from"),
                  .user = settings.text("mail.user"),
                  .password = settings.secret("mail.password"),
                  .ca_file = settings.path("mail.ca_file")};
  if (options.is_configured() && options.server.find("://") == std::string::npos) {
    options.server = "smtp://" + options.server;
  }
  const auto url = http::Url::parse(options.server);
  const bool is_nearby = url && is_loopback(url->host);
  options.starttls = settings.flag("mail.starttls", !is_nearby);
  options.timeout = settings.duration("mail.timeout", options.timeout, Seconds(1), Minutes(10));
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
  if (options.user.empty() != options.password.empty()) {
    settings.reject("mail.user", "and mail.password (or mail.password_file) go together");
  }
  return options;
}

}  // namespace leasehold::mail
