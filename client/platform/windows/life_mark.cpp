// The lock is an open handle that shares nothing. File servers enforce that for every machine.
#include "client/platform/life_mark.hpp"

#include "common/base/windows/wide.hpp"

namespace leasehold::client {
namespace {

OwnedHandle open_to_look(const std::wstring& path, DWORD access) {
  return own(CreateFileW(path.c_str(), access,
                         FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE, nullptr,
                         OPEN_EXISTING, FILE_FLAG_BACKUP_SEMANTICS, nullptr));
}

}  // namespace

Result<LifeMark> LifeMark::make(const std::string& path) {
  const std::wstring wide = wide_path(path);
  LifeMark mark;
  mark.path_ = path;
  mark.hold_ = own(CreateFileW(wide.c_str(), GENERIC_WRITE, 0, nullptr, CREATE_NEW, 0, nullptr));
  if (!mark.hold_) {
    return fail("file", "cannot write {}: {}", path, windows_error_text());
  }
  return mark;
}

bool LifeMark::is_held(const std::string& path) {
  const std::wstring wide = wide_path(path);
  return !open_to_look(wide, GENERIC_READ) && GetLastError() != ERROR_FILE_NOT_FOUND;
}

void LifeMark::remove() {
  hold_.reset();
  static_cast<void>(remove_file(path_));
}

void LifeMark::touch() const {
  FILETIME now{};
  GetSystemTimeAsFileTime(&now);
  SetFileTime(hold_.get(), nullptr, nullptr, &now);
}

bool shows_all_locks(const std::string& /*folder*/) { return true; }

int64_t folder_number(const std::string& folder) {
  BY_HANDLE_FILE_INFORMATION found{};
  GetFileInformationByHandle(open_to_look(wide_path(folder), 0).get(), &found);
  return static_cast<int64_t>(found.nFileIndexHigh & INT32_MAX) << 32 | found.nFileIndexLow;
}

}  // namespace leasehold::client
