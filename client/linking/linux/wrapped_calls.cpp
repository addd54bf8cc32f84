// The linker sends these calls of all code that is compiled in, libcurl's and OpenSSL's too, here
// rather than to glibc. The app's own calls are not touched. link.cmake has the list.
#include <sys/socket.h>

#include <array>
#include <cstdio>
#include <string_view>

#include "client/linking/at_exit.hpp"
#include "client/platform/fork_gate.hpp"
#include "client/platform/linux/native.hpp"

// NOLINTBEGIN(readability-identifier-naming): the names are the linker's.
extern "C" {

int __real___cxa_atexit(void (*handler)(void*), void* argument, void* module);
int __real_pthread_create(pthread_t* thread, const pthread_attr_t* attributes, void* (*work)(void*),
                          void* argument);
int __real_socket(int domain, int type, int protocol);
int __real_socketpair(int domain, int type, int protocol, int* ends);
FILE* __real_fopen64(const char* path, const char* mode);

// No static is ever destroyed, since other threads run on while a process exits.
int __wrap___cxa_atexit(void (* /*handler*/)(void*), void* /*argument*/, void* /*module*/) {
  return 0;
}

// libcurl looks up each name on a thread with the default attributes. glibc's locks are held in the
// first moments of that; the rest is waiting for DNS.
int __wrap_pthread_create(pthread_t* thread, const pthread_attr_t* attributes, void* (*work)(void*),
                          void* argument) {
  using namespace leasehold;
  if (attributes != nullptr) {
    return __real_pthread_create(thread, attributes, work, argument);
  }
  return client::start_native_thread(thread, [work, argument] {
    const client::Busy busy(Milliseconds(100));
    work(argument);
  });
}

// A program that the app starts inherits none of our descriptors.
int __wrap_socket(int domain, int type, int protocol) {
  return __real_socket(domain, type | SOCK_CLOEXEC, protocol);
}

int __wrap_socketpair(int domain, int type, int protocol, int* ends) {
  return __real_socketpair(domain, type | SOCK_CLOEXEC, protocol, ends);
}

FILE* __wrap_fopen64(const char* path, const char* mode) {
  std::array<char, 8> closing{};
  closing.at(std::string_view(mode).copy(closing.data(), closing.size() - 2)) = 'e';
  return __real_fopen64(path, closing.data());
}

FILE* __wrap_fopen(const char* path, const char* mode) { return __wrap_fopen64(path, mode); }
}
// NOLINTEND(readability-identifier-naming)

namespace leasehold::client {

void at_exit(void (*handler)(void*)) { __real___cxa_atexit(handler, nullptr, nullptr); }

}  // namespace leasehold::client
