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
#include "common/base/text.hpp"

namespace leasehold::client {
namespace {

struct Question {
  std::string name;
  int status = ARES_ETIMEOUT;
  bool is_open = true;
  std::vector<ServiceRecord> records;

  [[nodiscard]] bool has_failed() const {
    return status != ARES_SUCCESS && status != ARES_ENOTFOUND && status != ARES_ENODATA &&
           status != ARES_EBADNAME;
  }
};

void take_answer(void* context, int status, int /*timeouts*/, unsigned char* bytes, int size) {
  auto& question = *static_cast<Question*>(context);
  ares_srv_reply* first = nullptr;
  question.is_open = false;
  question.status = status == ARES_SUCCESS ? ares_parse_srv_reply(bytes, size, &first) : status;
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

}  // namespace

Result<std::vector<ServiceRecord>> look_up_service(const std::string& service, Milliseconds limit,
                                                   const std::function<bool()>& is_cancelled) {
  // How long a domain's answer is kept waiting for that of one before it.
  constexpr Milliseconds precedence{700};
  std::vector<Question> questions;  // before the channel, which answers them as it is destroyed
  ares_options options{.timeout = 500, .tries = 3};
  ares_channel channel = nullptr;
  if (const int status = ares_init_options(&channel, &options, ARES_OPT_TIMEOUTMS | ARES_OPT_TRIES);
      status != ARES_SUCCESS) {
    return fail("unreachable", "DNS cannot be asked: {}", ares_strerror(status));
  }
  const std::unique_ptr<ares_channeldata, void (*)(ares_channel)> owned(channel, ares_destroy);
  questions = questions_for(channel, service);
  for (Question& question : questions) {
    ares_query(channel, question.name.c_str(), ns_c_in, ns_t_srv, take_answer, &question);
  }
  for (const Uptime start = system_clock().uptime();; wait_and_read(channel)) {
    const Milliseconds spent = system_clock().uptime() - start;
    const auto found = std::ranges::find_if(questions, [](auto& q) { return !q.records.empty(); });
    const bool is_settled = std::none_of(questions.begin(), found, std::mem_fn(&Question::is_open));
    if (found != questions.end() && (is_settled || spent >= std::min(precedence, limit))) {
      return found->records;
    }
    if (is_settled || spent >= limit || is_cancelled()) {
      break;
    }
  }
  const auto failed = std::ranges::find_if(questions, &Question::has_failed);
  if (failed == questions.end()) {
    return std::vector<ServiceRecord>();
  }
  return fail("unreachable", "DNS gave no answer for {}: {}", printable(failed->name),
              ares_strerror(failed->status));
}

}  // namespace leasehold::client
