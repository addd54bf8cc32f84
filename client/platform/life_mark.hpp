#pragma once

#include <memory>
#include <string>

#include "common/base/files.hpp"

namespace leasehold::client {

// A file that is locked until this is destroyed, or its process ends or calls exec. The lock
// is seen from other containers, which a process id is not.
class LifeMark {
 public:
  // The code is "file".
  static Result<LifeMark> make(const std::string& path);
  // Also true if that cannot be found out, and false if there is no such file.
  static bool is_held(const std::string& path);

  // Without this the file stays, unlocked.
  void remove();
  // Sets the file's time, by its server's clock.
  void touch() const;
  [[nodiscard]] const std::string& path() const { return path_; }

 private:
  std::string path_;
  std::shared_ptr<void> hold_;
};

// True if a lock that cannot be seen from here does not exist. On Linux, that is known only of a
// disk or memory of this machine's own.
bool shows_all_locks(const std::string& folder);

// The same for as long as the folder is the same one, and not for a copy; 0 if it is not there.
int64_t folder_number(const std::string& folder);

}  // namespace leasehold::client
