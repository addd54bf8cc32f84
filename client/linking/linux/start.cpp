// What is done once, as the library or the program is loaded, before any of the app's constructors.
#include <dlfcn.h>
#include <link.h>

#include "client/platform/linux/native.hpp"
#include "common/crypto/linux/guest.hpp"

namespace leasehold::client {
namespace {

// dlclose must not unmap the code of a running thread or an exit handler. With the static library,
// that code is in the app's own plug-in.
void stay_loaded() {
  Dl_info about{};
  link_map* module = nullptr;
  if (dladdr1(reinterpret_cast<void*>(stay_loaded), &about, reinterpret_cast<void**>(&module),
              RTLD_DL_LINKMAP) != 0 &&
      *module->l_name != '\0') {
    dlopen(module->l_name, RTLD_LAZY | RTLD_NOLOAD | RTLD_NODELETE);
  }
}

[[gnu::constructor(101)]] void start() {
  stay_loaded();
  measure_thread_storage();
  guard_forks();
  crypto::start_as_guest();
}

}  // namespace
}  // namespace leasehold::client
