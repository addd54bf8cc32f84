#include "client/platform/life_mark.hpp"

#include <fcntl.h>
#include <linux/magic.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <list>
#include <mutex>

#include "client/platform/linux/native.hpp"
#include "client/platform/per_process.hpp"
#include "common/base/text.hpp"

namespace leasehold::client {
namespace {

// A mapping keeps a file open with no descriptor for the app to close, or for a child to inherit.
std::shared_ptr<void> hold_by_mapping(const std::string& path) {
  const auto file = lock_file(path);
  void* page = file ? mmap(nullptr, 1, PROT_NONE, MAP_PRIVATE, file->get(), 0) : MAP_FAILED;
  if (page == MAP_FAILED) {
    return nullptr;
  }
  madvise(page, 1, MADV_DONTFORK);
  return {page, [](void* mapped) { munmap(mapped, 1); }};
}

struct Descriptor {
  int number;
  dev_t device;
  ino_t inode;

  // Daemons close descriptors that they do not know, and the number is then some other file's.
  void close_if_ours() const {
    struct stat now {};
    if (fstat(number, &now) == 0 && now.st_dev == device && now.st_ino == inode) {
      close(number);
    }
  }
};

// Changed only by threads that are Busy, so it is whole in a child of fork().
struct Descriptors {
  std::mutex mutex;
  std::list<Descriptor> all;
};
std::atomic<Descriptors*> descriptors_in_use = nullptr;

// The file gets this process's id, for is_mapped_by_owner.
Result<std::shared_ptr<void>> hold_by_descriptor(const std::string& path,
                                                 std::shared_ptr<void> mapping) {
  LEASEHOLD_TRY(file, lock_file(path));
  dprintf(file.get(), "%d", getpid());
  struct stat ours {};
  fstat(file.get(), &ours);
  auto& held = per_process<Descriptors>();
  descriptors_in_use = &held;
  const std::lock_guard lock(held.mutex);
  const auto entry = held.all.insert(held.all.end(), {file.release(), ours.st_dev, ours.st_ino});
  return std::shared_ptr<void>(nullptr,
                               [&held, entry, kept = std::move(mapping)](void* /*unused*/) {
                                 const std::lock_guard again(held.mutex);
                                 entry->close_if_ours();
                                 held.all.erase(entry);
                               });
}

// The sign of life that is left once an app has closed the descriptor.
bool is_mapped_by_owner(const std::string& path) {
  const auto text = read_file(path, 32);
  const auto owner = text ? parse_integer(*text) : std::nullopt;
  const auto maps =
      owner ? read_file(fmt::format("/proc/{}/maps", *owner)) : Result<std::string>("");
  return maps && maps->find(path.substr(path.rfind('/'))) != std::string::npos;
}

}  // namespace

void close_parents_marks() {
  if (const Descriptors* parents = descriptors_in_use.exchange(nullptr)) {
    std::ranges::for_each(parents->all, &Descriptor::close_if_ours);
  }
}

Result<LifeMark> LifeMark::make(const std::string& path) {
  // It gets its name only once it is locked.
  const std::string draft = path + "~";
  LifeMark mark;
  mark.path_ = path;
  mark.hold_ = hold_by_mapping(draft);
  // An overlay, as in most containers, maps the file underneath, and so lets the lock go.
  if (!mark.hold_ || !is_held(draft)) {
    auto held = hold_by_descriptor(draft, mark.hold_);
    if (!held) {
      unlink(draft.c_str());
      return Error{"file", held.error().message};
    }
    mark.hold_ = std::move(*held);
  }
  if (rename(draft.c_str(), path.c_str()) != 0) {
    return fail("file", "cannot write {}: {}", path, system_error_text());
  }
  return mark;
}

bool LifeMark::is_held(const std::string& path) {
  const FileDescriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK));
  // Shared, so that two who ask do not take each other for the holder.
  return file ? flock(file.get(), LOCK_SH | LOCK_NB) != 0 || is_mapped_by_owner(path)
              : errno != ENOENT;
}

void LifeMark::remove() {
  hold_.reset();  // first, as NFS does not remove a file that is open
  unlink(path_.c_str());
}

void LifeMark::touch() const { utimensat(AT_FDCWD, path_.c_str(), nullptr, 0); }

bool shows_all_locks(const std::string& folder) {
  constexpr uint32_t zfs = 0x2FC12FC1;
  constexpr std::array<uint32_t, 7> kinds{EXT4_SUPER_MAGIC,     XFS_SUPER_MAGIC, BTRFS_SUPER_MAGIC,
                                          F2FS_SUPER_MAGIC,     TMPFS_MAGIC,     zfs,
                                          OVERLAYFS_SUPER_MAGIC};
  struct statfs found {};
  return statfs(folder.c_str(), &found) == 0 &&
         std::ranges::count(kinds, static_cast<uint32_t>(found.f_type)) > 0;
}

int64_t folder_number(const std::string& folder) {
  struct stat found {};
  return stat(folder.c_str(), &found) == 0 ? static_cast<int64_t>(found.st_ino & INT64_MAX) : 0;
}

}  // namespace leasehold::client
