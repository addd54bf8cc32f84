#pragma once

namespace leasehold::client {

// In place of std::atexit, which does nothing in the client.
void at_exit(void (*handler)(void*));

}  // namespace leasehold::client
