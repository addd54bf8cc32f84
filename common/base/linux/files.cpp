#include "common/base/files.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <filesystem>

namespace leasehold {
namespace {

Error file_error(std::string_view verb, const std::string& path) {
  return fail("file", "cannot {} {}: {}", verb, path, system_error_text());
}

std::string folder_of(const std::string& path) {
  const auto parent = std::filesystem::path(path).parent_path();
  return parent.empty() ? "." : parent.string();
}

bool write_all(int descriptor, std::string_view contents) {
  while (!contents.empty()) {
    const ssize_t written = write(descriptor, contents.data(), contents.size());
    if (written < 0 && errno != EINTR) {
      return false;
    }
    contents.remove_prefix(static_cast<size_t>(std::max<ssize_t>(written, 0)));
  }
  return true;
}

// A file that root writes into a service's state folder must stay usable by that service.
bool give_to_folder_owner(int descriptor, const std::string& path) {
  struct stat folder {};
  if (geteuid() != 0 || stat(folder_of(path).c_str(), &folder) != 0 || folder.st_uid == 0) {
    return true;
  }
  return fchown(descriptor, folder.st_uid, folder.st_gid) == 0 || errno == EPERM;
}

}  // namespace

FileDescriptor::~FileDescriptor() {
  if (descriptor_ >= 0) {
    close(descriptor_);
  }
}

std::string system_error_text() { return std::generic_category().message(errno); }

bool file_exists(const std::string& path) {
  // What cannot be looked at is not known to be absent; opening it then reports the cause.
  return access(path.c_str(), F_OK) == 0 || (errno != ENOENT && errno != ENOTDIR);
}

Result<std::string> read_file(const std::string& path, size_t limit) {
  const FileDescriptor file(path == "-" ? dup(STDIN_FILENO)
                                        : open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (!file) {
    return file_error("read", path);
  }
  std::string contents;
  std::array<char, 16 * 1024> buffer{};
  for (;;) {
    const ssize_t count = read(file.get(), buffer.data(), buffer.size());
    if (count == 0) {
      return contents;
    }
    if (count < 0 && errno != EINTR) {
      return file_error("read", path);
    }
    contents.append(buffer.data(), static_cast<size_t>(std::max<ssize_t>(count, 0)));
    if (contents.size() > limit) {
      return fail("file", "{} is larger than the limit of {} bytes", path, limit);
    }
  }
}

Status write_file(const std::string& path, std::string_view contents, mode_t mode) {
  if (struct stat found{}; lstat(path.c_str(), &found) == 0 && !S_ISREG(found.st_mode)) {
    const FileDescriptor target(open(path.c_str(), O_WRONLY | O_TRUNC | O_CLOEXEC));
    return target && write_all(target.get(), contents) ? Status() : file_error("write", path);
  }
  std::string temporary = path + ".XXXXXX";
  const FileDescriptor file(mkostemp(temporary.data(), O_CLOEXEC));
  if (!file) {
    return file_error("write", path);
  }
  // FAT, as on a USB stick, has no modes. The file is private until this widens it.
  fchmod(file.get(), mode);
  const bool written = give_to_folder_owner(file.get(), path) && write_all(file.get(), contents) &&
                       fsync(file.get()) == 0;
  Status status = written ? move_file(temporary, path) : file_error("write", path);
  if (!status) {
    unlink(temporary.c_str());
  }
  return status;
}

Status move_file(const std::string& from, const std::string& to) {
  if (rename(from.c_str(), to.c_str()) != 0) {
    return file_error("write", to);
  }
  const FileDescriptor folder(open(folder_of(to).c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  if (folder && fsync(folder.get()) != 0 && errno != EINVAL) {
    return file_error("write", to);
  }
  return {};
}

Result<bool> move_file_if_new(const std::string& from, const std::string& to) {
  // Only a link is refused for certain if another machine has just made the file: NFS remembers for
  // a while that a name was missing. FAT has no links.
  if (link(from.c_str(), to.c_str()) != 0 && (errno == EEXIST || file_exists(to))) {
    return false;
  }
  LEASEHOLD_CHECK(move_file(from, to));
  unlink(from.c_str());  // renaming one link to another leaves both
  return true;
}

Status remove_file(const std::string& path) {
  return unlink(path.c_str()) == 0 ? Status() : file_error("remove", path);
}

std::vector<std::string> names_in(const std::string& folder) {
  std::vector<std::string> names;
  std::error_code error;
  for (std::filesystem::directory_iterator entry(folder, error); !error && entry != end(entry);
       entry.increment(error)) {
    names.push_back(entry->path().filename());
  }
  std::ranges::sort(names);
  return names;
}

Status make_private_folder(const std::string& path) {
  std::error_code error;
  if (std::filesystem::create_directories(path, error)) {
    std::filesystem::permissions(path, std::filesystem::perms::owner_all, error);
  }
  if (error) {
    return fail("file", "cannot make the folder {}: {}", path, error.message());
  }
  return {};
}

Result<FileDescriptor> lock_file(const std::string& path) {
  FileDescriptor file(open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, private_file));
  if (!file || !give_to_folder_owner(file.get(), path)) {
    return file_error("open", path);
  }
  if (flock(file.get(), LOCK_EX | LOCK_NB) != 0) {
    return errno == EWOULDBLOCK ? fail("locked", "another process holds {}", path)
                                : file_error("lock", path);
  }
  return file;
}

}  // namespace leasehold
