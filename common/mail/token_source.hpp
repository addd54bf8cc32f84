#pragma once

#include <mutex>
#include <stop_token>

#include "common/http/oauth.hpp"

namespace leasehold::mail {

// Gets OAuth 2.0 tokens by client credentials, and keeps each for half its life. Safe from any
// thread.
class TokenSource {
 public:
  TokenSource(std::string url, http::Headers form, http::ClientOptions options)
      : url_(std::move(url)), form_(std::move(form)), options_(std::move(options)) {}

  Result<std::string> token(const std::stop_token& stop);
  // For when the mail server has refused it.
  void forget();

 private:
  const std::string url_;
  const http::Headers form_;
  const http::ClientOptions options_;

  std::mutex mutex_;
  std::string token_;
  Uptime good_until_{0};
};

}  // namespace leasehold::mail
