#pragma once

#include <memory>
#include <stop_token>
#include <string>
#include <vector>

#include "common/base/clock.hpp"
#include "common/base/result.hpp"
#include "common/mail/token_source.hpp"

namespace leasehold::cli {
class Settings;
}

// Plain-text mail through libcurl's SMTP.
namespace leasehold::mail {

struct Options {
  std::string server;  // smtp://HOST:PORT or smtps://HOST:PORT; empty if mail is off
  std::string from;
  std::string user;
  std::string password;
  std::shared_ptr<TokenSource> oauth;  // in place of the password
  std::string helo_name;               // empty for this machine's
  std::string ca_file;
  // On smtp://, send nothing unless STARTTLS succeeds. If false, TLS is not tried.
  bool starttls = true;
  Seconds timeout{30};

  // Reads the table [mail], as docs/admins/configuration.md lists it. `way_out` has the proxy by
  // which to ask for an OAuth token.
  static Options read(cli::Settings& settings,
                      const http::ClientOptions& way_out = {.proxy_from_environment = true});

  [[nodiscard]] bool is_configured() const { return !server.empty(); }
};

struct Message {
  std::vector<std::string> to;
  std::string subject;  // any text: it cannot add a header
  std::string body;     // UTF-8
};

// True for a bare address in ASCII, such as ann@example.com.
bool is_address(std::string_view text);

// The message as RFC 5322 has it. The code is "bad_address" if the sender or a recipient is none.
Result<std::string> compose(const std::string& from, const Message& message, Time now);

struct Outcome {
  std::vector<std::string> reached;  // the recipients for whom the server took the message
  // A failure unless that is all of them. The code is "mail_deferred" if the server asks to be
  // tried again for the others, and otherwise "mail_failed", "bad_address", or "config" if mail is
  // off. No message holds a secret.
  Status status;
};

// Blocks until the server has taken or refused the message. A stop ends it within about a second.
Outcome send(const Options& options, const Message& message, Time now,
             const std::stop_token& stop = {});

}  // namespace leasehold::mail
