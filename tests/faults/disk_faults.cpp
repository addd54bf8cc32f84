// Preloaded into a daemon, this makes its disk fail, stall or lose power, at a chosen write.
//
// TEST_DISK_FOLDER is the folder whose files are watched. TEST_DISK_CONTROL is a file that the test
// has mapped too, and holds a Control.

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <csignal>
#include <cstdlib>
#include <mutex>
#include <ranges>
#include <string>
#include <vector>

namespace {

struct Control {
  std::atomic<int64_t> countdown;  // the fault comes at this operation from now; 0 for none
  std::atomic<int64_t> error;      // the errno from then on; 0 cuts the power, and -1 stalls
  std::atomic<int64_t> struck;  // set once the fault has come; the test clears it to mend the disk
  std::atomic<int64_t> syncs_lie;  // fsync does nothing, which shows that a test can fail
};

// How to take back a change that was not yet synced.
struct Undo {
  ino_t synced_with;  // the file, or for a rename its folder
  int file = -1;
  off_t offset = 0;
  std::string bytes;
  off_t size = 0;
  std::string renamed_from;
  std::string renamed_to;
};

class Disk {
 public:
  static Disk& get() {
    static Disk& disk = *new Disk;  // outlives every thread that may still write
    return disk;
  }

  [[nodiscard]] bool watches(int file) const {
    std::array<char, 4096> path{};
    struct stat found {};
    return fstat(file, &found) == 0 && (S_ISREG(found.st_mode) || S_ISDIR(found.st_mode)) &&
           readlink(path_of(file).c_str(), path.data(), path.size() - 1) > 0 &&
           watches(path.data());
  }

  [[nodiscard]] bool watches(std::string_view path) const {
    return path.starts_with(folder_) && !path.ends_with("-shm");
  }

  // Runs `action`, unless this is the moment of the fault.
  template <typename Action>
  long attempt(Action action) {
    const std::lock_guard lock(mutex_);
    if (control_->countdown > 0 && --control_->countdown == 0) {
      control_->struck = 1;
    }
    while (control_->struck == 1 && control_->error == -1) {
      usleep(1000);
    }
    if (control_->struck == 0) {
      return action();
    }
    if (control_->error == 0) {
      cut_power();
    }
    errno = static_cast<int>(control_->error);
    return -1;
  }

  void remember_bytes(int file, off_t offset, size_t count) {
    struct stat found {};
    fstat(file, &found);
    // A descriptor of our own, which is kept: closing it would drop SQLite's locks on the file.
    Undo undo{found.st_ino, reopen(file, found.st_ino), offset, std::string(count, '\0'),
              found.st_size};
    undo.bytes.resize(static_cast<size_t>(
        std::max<ssize_t>(pread(undo.file, undo.bytes.data(), count, offset), 0)));
    unsynced_.push_back(std::move(undo));
  }

  void remember_rename(const char* from, const char* to) {
    struct stat folder {};
    stat(folder_.c_str(), &folder);
    unlink((std::string(to) + ".replaced").c_str());
    if (link(to, (std::string(to) + ".replaced").c_str()) != 0 && errno != ENOENT) {
      std::abort();
    }
    unsynced_.push_back({.synced_with = folder.st_ino, .renamed_from = from, .renamed_to = to});
  }

  long sync(int file) {
    struct stat found {};
    fstat(file, &found);
    std::erase_if(unsynced_, [&](const Undo& undo) {
      return undo.synced_with == found.st_ino && control_->syncs_lie == 0;
    });
    return 0;
  }

 private:
  Disk() : folder_(std::getenv("TEST_DISK_FOLDER")) {
    control_ =
        static_cast<Control*>(mmap(nullptr, sizeof(Control), PROT_READ | PROT_WRITE, MAP_SHARED,
                                   open(std::getenv("TEST_DISK_CONTROL"), O_RDWR), 0));
  }

  static std::string path_of(int file) { return "/proc/self/fd/" + std::to_string(file); }

  int reopen(int file, ino_t inode) {
    for (const auto& [known, descriptor] : reopened_) {
      if (known == inode) {
        return descriptor;
      }
    }
    return reopened_.emplace_back(inode, open(path_of(file).c_str(), O_RDWR)).second;
  }

  void cut_power() {
    for (const auto& undo : std::views::reverse(unsynced_)) {
      if (undo.file < 0) {
        renameat(AT_FDCWD, undo.renamed_to.c_str(), AT_FDCWD, undo.renamed_from.c_str());
        renameat(AT_FDCWD, (undo.renamed_to + ".replaced").c_str(), AT_FDCWD,
                 undo.renamed_to.c_str());
        continue;
      }
      syscall(SYS_pwrite64, undo.file, undo.bytes.data(), undo.bytes.size(), undo.offset);
      syscall(SYS_ftruncate, undo.file, undo.size);
    }
    raise(SIGKILL);
  }

  std::string folder_;
  Control* control_;
  std::mutex mutex_;
  std::vector<Undo> unsynced_;
  std::vector<std::pair<ino_t, int>> reopened_;
};

// Runs a change to `count` bytes at `offset`.
template <typename Change>
long change_file(int file, off_t offset, size_t count, Change change) {
  if (!Disk::get().watches(file)) {
    return change();
  }
  return Disk::get().attempt([&] {
    Disk::get().remember_bytes(file, offset, count);
    return change();
  });
}

int sync_file(int file) {
  return static_cast<int>(Disk::get().watches(file)
                              ? Disk::get().attempt([&] { return Disk::get().sync(file); })
                              : syscall(SYS_fsync, file));
}

}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): libc's names are reserved.
#pragma GCC visibility push(default)
extern "C" {

ssize_t write(int file, const void* data, size_t count) {
  return change_file(file, lseek(file, 0, SEEK_CUR), count,
                     [&] { return syscall(SYS_write, file, data, count); });
}

ssize_t pwrite64(int file, const void* data, size_t count, off64_t offset) {
  return change_file(file, offset, count,
                     [&] { return syscall(SYS_pwrite64, file, data, count, offset); });
}

int ftruncate64(int file, off64_t size) noexcept {
  struct stat found {};
  fstat(file, &found);
  const auto cut = static_cast<size_t>(std::max<off_t>(found.st_size - size, 0));
  return static_cast<int>(
      change_file(file, size, cut, [&] { return syscall(SYS_ftruncate, file, size); }));
}

int fsync(int file) { return sync_file(file); }
int fdatasync(int file) { return sync_file(file); }

int rename(const char* from, const char* to) noexcept {
  if (!Disk::get().watches(to)) {
    return renameat(AT_FDCWD, from, AT_FDCWD, to);
  }
  return static_cast<int>(Disk::get().attempt([&] {
    Disk::get().remember_rename(from, to);
    return renameat(AT_FDCWD, from, AT_FDCWD, to);
  }));
}
}
#pragma GCC visibility pop
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
