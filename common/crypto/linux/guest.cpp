#include "common/crypto/linux/guest.hpp"

#include <openssl/crypto.h>

#include "common/base/build_info.hpp"

namespace leasehold::crypto {

void start_as_guest() {
  const uint64_t config = build_info::is_self_contained() ? OPENSSL_INIT_NO_LOAD_CONFIG : 0;
  OPENSSL_init_crypto(OPENSSL_INIT_NO_ATEXIT | config, nullptr);
}

void forget_this_thread() {
  if (build_info::is_self_contained()) {
    OPENSSL_thread_stop();
  }
}

}  // namespace leasehold::crypto
