#pragma once

// OpenSSL inside someone else's program. A self-contained build has a copy of its own; any other
// shares the system's with that program, and leaves it more to its own ways.
namespace leasehold::crypto {

// Call before any other use. OpenSSL is then not taken down at exit, under threads that still use
// it. A copy of our own also reads no config file, which would be meant for another version.
void start_as_guest();

// Frees what a copy of our own keeps for this thread. It would otherwise do so as the thread ends,
// under a lock, at a moment that the caller does not control.
void forget_this_thread();

}  // namespace leasehold::crypto
