#include "common/mail/token_source.hpp"

namespace leasehold::mail {

Result<std::string> TokenSource::token(const std::stop_token& stop) {
  const Uptime asked_at = system_clock().uptime();
  std::unique_lock lock(mutex_);
  if (asked_at < good_until_) {
    return token_;
  }
  lock.unlock();
  http::Client client(options_);
  const std::stop_callback cancel(stop, [&] { client.cancel(); });
  LEASEHOLD_TRY(given, http::sign_in(client, url_, form_));
  lock.lock();
  token_ = given.text;
  good_until_ = asked_at + given.lifetime / 2;
  return token_;
}

void TokenSource::forget() {
  const std::lock_guard lock(mutex_);
  good_until_ = Uptime(0);
}

}  // namespace leasehold::mail
