// The DLL's dealings with the loader and with exit(). It starts and joins no thread in DllMain.
#include <atomic>

#include "client/linking/at_exit.hpp"
#include "client/platform/process.hpp"
#include "common/base/windows/wide.hpp"

namespace leasehold::client {
namespace {

std::atomic<void (*)(void*)> exit_handler = nullptr;

int call_exit_handler() {
  exit_handler.load()(nullptr);
  return 0;
}

}  // namespace

// The app's exit() is in one of these two, unless it has a C library of its own, as with MSVC's
// /MT.
void at_exit(void (*handler)(void*)) {
  exit_handler = handler;
  for (const auto& [module, name] :
       {std::pair(L"ucrtbase.dll", "_crt_atexit"), {L"msvcrt.dll", "_onexit"}}) {
    if (auto* const add = function_in<void(int (*)())>(module, name)) {
      add(call_exit_handler);
    }
  }
}

}  // namespace leasehold::client

// NOLINTNEXTLINE(readability-identifier-naming): the name is the loader's.
extern "C" BOOL WINAPI DllMain(HINSTANCE self, DWORD reason, void* /*reserved*/) {
  if (reason == DLL_PROCESS_ATTACH) {
    // FreeLibrary must not unmap the code of a running thread or an exit handler.
    HMODULE pinned = nullptr;
    GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_PIN | GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS,
                       reinterpret_cast<const wchar_t*>(self), &pinned);
    static_cast<void>(leasehold::client::is_process_ending());
  }
  return TRUE;
}
