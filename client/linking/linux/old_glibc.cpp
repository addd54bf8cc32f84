// What the compiler's static libraries expect of a glibc that is newer than 2.28.

// Zero says that there may be several threads, which is always safe.
// NOLINTNEXTLINE(readability-identifier-naming): the name is glibc's.
char __libc_single_threaded = 0;
