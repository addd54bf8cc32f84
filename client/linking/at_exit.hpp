#pragma once

namespace leasehold::client {

// Has the app's exit() call it, perhaps more than once. std::atexit would not: it does nothing in
// the client on Linux, and in a DLL it comes after the other threads are gone.
void at_exit(void (*handler)(void*));

}  // namespace leasehold::client
