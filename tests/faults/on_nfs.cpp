// Preloaded into a program, this makes every file system say that it is NFS.

#include <linux/magic.h>
#include <sys/syscall.h>
#include <sys/vfs.h>
#include <unistd.h>

// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): libc's names are reserved.
extern "C" [[gnu::visibility("default")]] int statfs(const char* path,
                                                     struct statfs* found) noexcept {
  const long result = syscall(SYS_statfs, path, found);
  found->f_type = NFS_SUPER_MAGIC;
  return static_cast<int>(result);
}
