// Threads, and what Linux needs around them that Windows does not: it has neither fork() nor
// pthread_cancel, and one unwinder serves all.
#include <process.h>

#include "client/platform/condition.hpp"
#include "client/platform/fork_gate.hpp"
#include "client/platform/process.hpp"
#include "client/platform/thread.hpp"
#include "common/base/windows/wide.hpp"

namespace leasehold::client {
namespace {

unsigned WINAPI run_thread(void* argument) {
  const std::unique_ptr<std::function<void()>> work(static_cast<std::function<void()>*>(argument));
  try {
    (*work)();
  } catch (const std::exception&) {
    // It would end the app.
  }
  return 0;
}

}  // namespace

Status start_thread(std::function<void()> work) {
  auto* handed_over = new std::function<void()>(std::move(work));
  const uintptr_t thread = _beginthreadex(nullptr, 8 * 1024 * 1024, run_thread, handed_over,
                                          STACK_SIZE_PARAM_IS_A_RESERVATION, nullptr);
  if (thread == 0) {
    const std::string cause = windows_error_text();
    delete handed_over;
    return fail("internal", "cannot start a thread: {}", cause);
  }
  // NOLINTNEXTLINE(performance-no-int-to-ptr): the C library gives handles as numbers.
  CloseHandle(reinterpret_cast<HANDLE>(thread));
  return {};
}

Condition::Condition() { pthread_cond_init(&native_, nullptr); }

void Condition::wait_for(Lock& lock, Milliseconds most) {
  const timespec limit{most.count() / 1000, static_cast<long>(most.count() % 1000 * 1'000'000)};
  pthread_cond_timedwait_relative_np(&native_, lock.mutex()->native_handle(), &limit);
}

int64_t process_id() { return GetCurrentProcessId(); }

bool is_process_ending() {
  // Found as the DLL is loaded, since the loader may not be asked by then.
  static auto* const ask = function_in<BOOLEAN WINAPI()>(L"ntdll.dll", "RtlDllShutdownInProgress");
  return ask != nullptr && ask() != 0;
}

void prepare_for_listeners() {}
Uncancellable::Uncancellable() = default;
Uncancellable::~Uncancellable() {}
Busy::Busy(Milliseconds /*patience*/) {}
Busy::~Busy() {}
Idle::Idle() : depth_(0) {}
Idle::~Idle() {}

}  // namespace leasehold::client
