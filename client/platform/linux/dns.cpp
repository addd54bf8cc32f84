// By c-ares. glibc's resolver has no deadline, and its functions were renamed in 2.34, so that no
// one static library could call them both before and since.
#include "client/platform/dns.hpp"

#define CARES_NO_DEPRECATED  // their successors are not in Debian 12's release
#include <ares.h>
#include <arpa/nameser.h>
#include <poll.h>

#include <algorithm>
#include <array>
#include <memory>
#include <span>

#include "client/platform/fork_gate.hpp"

namespace leasehold::client {
namespace {

using Question = ServiceLookup::Question;

void take_answer(void* context, int status, int /*timeouts*/, unsigned char* bytes, int size) {
  auto& question = *static_cast<Question*>(context);
  ares_srv_reply* first = nullptr;
  question.is_open = false;
  status = status == ARES_SUCCESS ? ares_parse_srv_reply(bytes, size, &first) : status;
  const bool is_answered = status == ARES_SUCCESS || status == ARES_ENOTFOUND ||
                           status == ARES_ENODATA || status == ARES_EBADNAME;
  question.failure = is_answered ? "" : ares_strerror(status);
  const std::unique_ptr<void, void (*)(void*)> owned(first, ares_free_data);
  for (const ares_srv_reply* each = first; each != nullptr; each = each->next) {
    question.records.push_back({each->host, each->port, each->priority, each->weight});
  }
}

std::vector<Question> questions_for(ares_channel channel, const std::string& service) {
  ares_options options{};
  int mask = 0;
  std::vector<Question> questions;
  if (ares_save_options(channel, &options, &mask) == ARES_SUCCESS) {
    for (const char* domain : std::span(options.domains, static_cast<size_t>(options.ndomains))) {
      // systemd-resolved writes "search ." where there is none.
      if (const std::string_view text = domain; !text.empty() && text != ".") {
        questions.push_back({fmt::format("{}.{}", service, text)});
      }
    }
  }
  ares_destroy_options(&options);
  return questions;
}

void wait_and_read(ares_channel channel) {
  constexpr int step_ms = 50;
  std::array<ares_socket_t, ARES_GETSOCK_MAXNUM> sockets{};
  const auto wanted = static_cast<unsigned>(ares_getsock(channel, sockets.data(), sockets.size()));
  std::vector<pollfd> watched;
  for (size_t index = 0; index < sockets.size(); ++index) {
    const int events = ((wanted >> index & 1) != 0 ? POLLIN : 0) |
                       ((wanted >> (index + sockets.size()) & 1) != 0 ? POLLOUT : 0);
    if (events != 0) {
      watched.push_back({sockets.at(index), static_cast<short>(events), 0});
    }
  }
  {
    const Idle idle;
    poll(watched.data(), watched.size(), step_ms);
  }
  for (const pollfd& each : watched) {
    ares_process_fd(channel, (each.revents & ~POLLOUT) != 0 ? each.fd : ARES_SOCKET_BAD,
                    (each.revents & POLLOUT) != 0 ? each.fd : ARES_SOCKET_BAD);
  }
  ares_process_fd(channel, ARES_SOCKET_BAD, ARES_SOCKET_BAD);  // for the timeouts
}

class AresLookup final : public ServiceLookup {
 public:
  AresLookup(ares_channel channel, const std::string& service)
      : questions_(questions_for(channel, service)), channel_(channel, ares_destroy) {
    for (Question& question : questions_) {
      ares_query(channel, question.name.c_str(), ns_c_in, ns_t_srv, take_answer, &question);
    }
  }

  std::vector<Question> look() override {
    if (std::ranges::any_of(questions_, &Question::is_open)) {
      wait_and_read(channel_.get());
    }
    return questions_;
  }

 private:
  std::vector<Question> questions_;  // before the channel, which answers them as it is destroyed
  std::unique_ptr<ares_channeldata, void (*)(ares_channel)> channel_;
};

}  // namespace

Result<std::unique_ptr<ServiceLookup>> ServiceLookup::start(const std::string& service) {
  ares_options options{.timeout = 500, .tries = 3};
  ares_channel channel = nullptr;
  if (const int status = ares_init_options(&channel, &options, ARES_OPT_TIMEOUTMS | ARES_OPT_TRIES);
      status != ARES_SUCCESS) {
    return fail("unreachable", "DNS cannot be asked: {}", ares_strerror(status));
  }
  return std::unique_ptr<ServiceLookup>(std::make_unique<AresLookup>(channel, service));
}

}  // namespace leasehold::client
