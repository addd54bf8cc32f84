#include "client/platform/thread.hpp"

#include <link.h>

#include <csignal>
#include <memory>
#include <span>
#include <system_error>

#include "client/platform/linux/native.hpp"

namespace leasehold::client {
namespace {

// The usual default, since listeners are the app's code. Only what is touched takes memory.
size_t stack_bytes = 8 * 1024 * 1024;

void* run_thread(void* argument) {
  const std::unique_ptr<std::function<void()>> work(static_cast<std::function<void()>*>(argument));
  try {
    (*work)();
  } catch (const std::exception&) {
    // It would end the app.
  }
  return nullptr;
}

// All but the real-time signals that the app handles on this thread. Mono stops each thread that
// has called a listener by one of those, and waits for its answer.
sigset_t signals_to_block(const sigset_t& blocked_here) {
  sigset_t blocked;
  sigfillset(&blocked);
  for (int number = SIGRTMIN; number <= SIGRTMAX; ++number) {
    struct sigaction action {};
    if (sigismember(&blocked_here, number) == 0 && sigaction(number, nullptr, &action) == 0 &&
        action.sa_handler != SIG_DFL) {
      sigdelset(&blocked, number);
    }
  }
  return blocked;
}

int add_thread_storage(dl_phdr_info* module, size_t /*size*/, void* /*unused*/) {
  for (const auto& segment : std::span(module->dlpi_phdr, module->dlpi_phnum)) {
    stack_bytes += segment.p_type == PT_TLS ? segment.p_memsz + segment.p_align : 0;
  }
  return 0;
}

}  // namespace

void measure_thread_storage() { dl_iterate_phdr(add_thread_storage, nullptr); }

int start_native_thread(pthread_t* thread, std::function<void()> work) {
  auto* handed_over = new std::function<void()>(std::move(work));
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, stack_bytes);
  sigset_t before;
  pthread_sigmask(SIG_SETMASK, nullptr, &before);
  const sigset_t blocked = signals_to_block(before);
  pthread_sigmask(SIG_SETMASK, &blocked, nullptr);
  const int error = pthread_create(thread, &attributes, run_thread, handed_over);
  pthread_sigmask(SIG_SETMASK, &before, nullptr);
  pthread_attr_destroy(&attributes);
  if (error != 0) {
    delete handed_over;
  }
  return error;
}

Status start_thread(std::function<void()> work) {
  pthread_t thread{};
  if (const int error = start_native_thread(&thread, std::move(work)); error != 0) {
    return fail("internal", "cannot start a thread: {}; see 'ulimit -u' and 'ulimit -v'",
                std::generic_category().message(error));
  }
  pthread_detach(thread);
  return {};
}

}  // namespace leasehold::client
