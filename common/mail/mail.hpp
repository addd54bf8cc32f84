#pragma once

#include <atomic>
#include <string>
#include <vector>

#include "common/base/clock.hpp"
#include "common/base/result.hpp"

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
  std::string ca_file;
  // On smtp://, send nothing unless STARTTLS succeeds. If false, TLS is not tried.
  bool starttls = true;
  Seconds timeout{30};

  // Reads the table [mail]: server, from, user, password or password_file, ca_file, starttls (by
  // default, on for all but loopback) and timeout.
  static Options read(cli::Settings& settings);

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

// Blocks until the server has taken the message, for at least one recipient. Setting `cancelled`
// ends it within about a second. The code is "mail_failed", "bad_address", or "config" if mail is
// off; no message holds the password.
Status send(const Options& options, const Message& message, Time now,
            const std::atomic<bool>* cancelled = nullptr);

}  // namespace leasehold::mail
