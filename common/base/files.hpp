#pragma once

#include <sys/types.h>

#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "common/base/clock.hpp"
#include "common/base/result.hpp"

// Paths are plain strings, in UTF-8 on Windows. Every error here has the code "file" and names its
// path.
namespace leasehold {

inline constexpr size_t max_file_bytes = 32 * 1024 * 1024;
inline constexpr mode_t private_file = 0600;
inline constexpr mode_t public_file = 0644;

class FileDescriptor {
 public:
  explicit FileDescriptor(int descriptor = -1) : descriptor_(descriptor) {}
  FileDescriptor(FileDescriptor&& other) noexcept : descriptor_(other.release()) {}
  FileDescriptor& operator=(FileDescriptor other) noexcept {
    std::swap(descriptor_, other.descriptor_);
    return *this;
  }
  ~FileDescriptor();

  explicit operator bool() const { return descriptor_ >= 0; }
  [[nodiscard]] int get() const { return descriptor_; }
  int release() { return std::exchange(descriptor_, -1); }

 private:
  int descriptor_;
};

// The text for the present value of errno.
std::string system_error_text();

bool file_exists(const std::string& path);

// An empty path stays empty.
std::string absolute_path(const std::string& path);
// A relative `path` starts in the folder of `file`.
std::string path_beside(const std::string& file, const std::string& path);

// From the last change of one file to that of another; nothing if either cannot be looked at.
std::optional<Seconds> time_between(const std::string& earlier, const std::string& later);

// Reads a whole file; "-" is standard input.
Result<std::string> read_file(const std::string& path, size_t limit = max_file_bytes);

// The first line of a file that holds a password or the like.
Result<std::string> read_secret_file(const std::string& path);

// Replaces a file whole and durably: a crash leaves the old contents or the new. Something that is
// not a regular file, such as /dev/stdout, is written in place.
Status write_file(const std::string& path, std::string_view contents, mode_t mode);

// Renames durably.
Status move_file(const std::string& from, const std::string& to);

// The same, but false, with both left as they are, if there is a file at `to`.
Result<bool> move_file_if_new(const std::string& from, const std::string& to);

Status remove_file(const std::string& path);

// The names in a folder, sorted; none if it cannot be read.
std::vector<std::string> names_in(const std::string& folder);

// Makes a folder and its parents, if missing. Only its owner may enter a new one.
Status make_private_folder(const std::string& path);

// Takes an exclusive lock on a file, without waiting, for as long as the descriptor stays open.
// The code is "locked" if another process has it.
Result<FileDescriptor> lock_file(const std::string& path);

}  // namespace leasehold
