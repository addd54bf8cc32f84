// What the client library needs of http::Client: answers have no headers, and calls no AWS
// signature.
#include "common/http/client.hpp"

#include <list>

#include "common/http/url.hpp"
#include "common/http/windows/transfer.hpp"

namespace leasehold::http {

using Steady = std::chrono::steady_clock;

struct Client::Handles {
  void wait_until(Steady::time_point end) const {
    const auto left =
        std::max(std::chrono::ceil<Milliseconds>(end - Steady::now()), Milliseconds(0));
    WaitForSingleObject(event.get(), static_cast<DWORD>(left.count()));
  }

  const OwnedHandle event = own(CreateEventW(nullptr, FALSE, FALSE, nullptr));
};

Client::Client(ClientOptions options)
    : options_(std::move(options)), handles_(std::make_unique<Handles>()) {}

Client::~Client() = default;

void Client::cancel() {
  cancelled_ = true;
  SetEvent(handles_->event.get());
}

std::optional<size_t> Client::first_to_answer(const std::vector<std::string>& urls,
                                              Milliseconds head_start) {
  std::vector<std::unique_ptr<Transfer>> runners;  // null once it has failed
  const auto end = Steady::now() + options_.timeout;
  auto all_start_at = end;
  for (size_t failed = 0; !cancelled_ && failed < urls.size() && Steady::now() < end;) {
    while (runners.size() < urls.size() &&
           (failed == runners.size() || Steady::now() >= all_start_at)) {
      all_start_at = failed == runners.size() ? Steady::now() + head_start : all_start_at;
      runners.push_back(
          std::make_unique<Transfer>(options_, Call{.url = urls[runners.size()]}, handles_->event));
    }
    for (size_t index = 0; index < runners.size(); ++index) {
      const auto answer = runners[index] ? runners[index]->advance() : std::nullopt;
      if (answer && *answer && !(*answer)->is_for_absent_server()) {
        return index;
      }
      if (answer) {
        runners[index].reset();
        ++failed;
      }
    }
    if (failed < runners.size()) {
      handles_->wait_until(runners.size() < urls.size() ? std::min(all_start_at, end) : end);
    }
  }
  return std::nullopt;
}

Result<Answer> Client::send(const Call& call) {
  LEASEHOLD_TRY(url, Url::parse_web(call.url));
  const auto end = Steady::now() + options_.timeout;
  const auto perform = [&](const Call& each) {
    std::optional<Result<Answer>> outcome;
    if (!cancelled_) {
      Transfer transfer(options_, each, handles_->event);
      while (!(outcome = transfer.advance()) && !cancelled_ && Steady::now() < end) {
        handles_->wait_until(end);
      }
    }
    return outcome;
  };
  // With a CA file, a request to a false server is stopped by closing it, and Wine sends it all the
  // same. So one that tells nothing goes first.
  const bool is_vetted_by_us = url.scheme == "https" && !options_.ca_file.empty();
  auto answer = perform(is_vetted_by_us ? Call{.method = "HEAD", .url = url.shown} : call);
  if (is_vetted_by_us && answer && *answer) {
    answer = perform(call);
  }
  if (!answer) {
    return fail("unreachable", "cannot reach {}: no answer in {} milliseconds", url.shown,
                options_.timeout.count());
  }
  return *answer ? std::move(*answer) : answer->error().within("cannot reach " + url.shown);
}

}  // namespace leasehold::http
