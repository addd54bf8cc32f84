#include "client/core/errand.hpp"

#include <algorithm>

namespace leasehold::client {

Result<http::Answer> Line::send(http::ClientOptions options, Milliseconds timeout,
                                const http::Call& call) {
  options.timeout = std::max(timeout, Milliseconds(1));  // to libcurl, 0 is no limit
  options.connect_timeout = options.timeout;
  http::Client client(std::move(options));
  const auto strike_off = [this](http::Client* done) {
    const std::lock_guard lock(mutex_);
    under_way_.erase(done);
  };
  const std::unique_ptr<http::Client, decltype(strike_off)> entry(&client, strike_off);
  {
    const std::lock_guard lock(mutex_);
    if (cut_) {
      return cut_error();
    }
    under_way_.insert(&client);
  }
  auto answer = client.send(call);
  return answer || !is_cut() ? std::move(answer) : cut_error();
}

bool Line::pause(Milliseconds length) {
  std::unique_lock lock(mutex_);
  return !changed_.wait_for(lock, length, [this] { return cut_; });
}

void Line::cut() {
  const std::lock_guard lock(mutex_);
  cut_ = true;
  std::ranges::for_each(under_way_, &http::Client::cancel);
  changed_.notify_all();
}

bool Line::is_cut() const {
  const std::lock_guard lock(mutex_);
  return cut_;
}

}  // namespace leasehold::client
