// A file has the rights of its folder, and those of a user's own folders keep others out.
#include "common/base/files.hpp"

#include <io.h>

#include <algorithm>
#include <array>
#include <atomic>

#include "common/base/windows/wide.hpp"

namespace leasehold {
namespace {

constexpr DWORD share_all = FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE;

Error file_error(std::string_view verb, const std::string& path, DWORD code = GetLastError()) {
  return fail("file", "cannot {} {}: {}", verb, path, windows_error_text(code));
}

// A file cannot be replaced while someone reads it, as virus scanners do with each new one, nor
// opened while it is being replaced. Gives the last error, or 0.
template <typename Attempt>
DWORD patiently(Attempt attempt) {
  for (int tries_left = 50;; --tries_left) {
    const DWORD error = attempt() ? 0 : GetLastError();
    if (tries_left == 0 || (error != ERROR_SHARING_VIOLATION && error != ERROR_ACCESS_DENIED)) {
      return error;
    }
    Sleep(10);
  }
}

DWORD rename_file(const std::string& from, const std::string& to, DWORD flags) {
  const std::wstring source = wide_path(from);
  const std::wstring target = wide_path(to);
  return patiently([&] {
    return MoveFileExW(source.c_str(), target.c_str(), flags | MOVEFILE_WRITE_THROUGH) != 0;
  });
}

bool make_folders(const std::wstring& path) {
  if (CreateDirectoryW(path.c_str(), nullptr) != 0 || GetLastError() == ERROR_ALREADY_EXISTS) {
    return true;
  }
  const size_t last = path.rfind(L'\\');
  return GetLastError() == ERROR_PATH_NOT_FOUND && last != std::wstring::npos &&
         make_folders(path.substr(0, last)) &&
         (CreateDirectoryW(path.c_str(), nullptr) != 0 || GetLastError() == ERROR_ALREADY_EXISTS);
}

}  // namespace

FileDescriptor::~FileDescriptor() {
  if (descriptor_ >= 0) {
    _close(descriptor_);
  }
}

std::string system_error_text() { return std::generic_category().message(errno); }

bool file_exists(const std::string& path) {
  const std::wstring wide = wide_path(path);
  // What cannot be looked at is not known to be absent; opening it then reports the cause.
  return GetFileAttributesW(wide.c_str()) != INVALID_FILE_ATTRIBUTES ||
         (GetLastError() != ERROR_FILE_NOT_FOUND && GetLastError() != ERROR_PATH_NOT_FOUND);
}

Result<std::string> read_file(const std::string& path, size_t limit) {
  OwnedHandle file(GetStdHandle(STD_INPUT_HANDLE), [](HANDLE /*not_ours*/) {});
  const std::wstring wide = wide_path(path);
  const auto open = [&] {
    file =
        own(CreateFileW(wide.c_str(), GENERIC_READ, share_all, nullptr, OPEN_EXISTING, 0, nullptr));
    return file != nullptr;
  };
  if (const DWORD error = path == "-" ? 0 : patiently(open); error != 0) {
    return file_error("read", path, error);
  }
  std::string contents;
  std::array<char, 16 * 1024> buffer{};
  for (DWORD count = 1; count > 0;) {
    if (ReadFile(file.get(), buffer.data(), buffer.size(), &count, nullptr) == 0 &&
        GetLastError() != ERROR_BROKEN_PIPE) {
      return file_error("read", path);
    }
    contents.append(buffer.data(), count);
    if (contents.size() > limit) {
      return fail("file", "{} is larger than the limit of {} bytes", path, limit);
    }
  }
  return contents;
}

Status write_file(const std::string& path, std::string_view contents, mode_t /*mode*/) {
  static std::atomic<int> serial = 0;
  const std::string temporary =
      fmt::format("{}.{:x}-{:x}-{}", path, GetCurrentProcessId(), GetTickCount64(), ++serial);
  const std::wstring wide = wide_path(temporary);
  OwnedHandle file =
      own(CreateFileW(wide.c_str(), GENERIC_WRITE, 0, nullptr, CREATE_NEW, 0, nullptr));
  if (!file) {
    return file_error("write", path);
  }
  DWORD count = 0;
  const bool written = WriteFile(file.get(), contents.data(), static_cast<DWORD>(contents.size()),
                                 &count, nullptr) != 0 &&
                       FlushFileBuffers(file.get()) != 0;
  const DWORD error = GetLastError();
  file.reset();
  Status status = written ? move_file(temporary, path) : file_error("write", path, error);
  if (!status) {
    DeleteFileW(wide.c_str());
  }
  return status;
}

Status move_file(const std::string& from, const std::string& to) {
  const DWORD error = rename_file(from, to, MOVEFILE_REPLACE_EXISTING);
  return error == 0 ? Status() : file_error("write", to, error);
}

Result<bool> move_file_if_new(const std::string& from, const std::string& to) {
  const DWORD error = rename_file(from, to, 0);
  if (error != 0 && error != ERROR_ALREADY_EXISTS && error != ERROR_FILE_EXISTS) {
    return file_error("write", to, error);
  }
  return error == 0;
}

Status remove_file(const std::string& path) {
  const std::wstring wide = wide_path(path);
  const DWORD error = patiently([&] { return DeleteFileW(wide.c_str()) != 0; });
  return error == 0 ? Status() : file_error("remove", path, error);
}

std::vector<std::string> names_in(const std::string& folder) {
  std::vector<std::string> names;
  WIN32_FIND_DATAW found{};
  HANDLE search = folder.empty() ? INVALID_HANDLE_VALUE
                                 : FindFirstFileW(wide_path(folder + "/*").c_str(), &found);
  if (search == INVALID_HANDLE_VALUE) {
    return names;
  }
  const OwnedHandle closing(search, FindClose);
  do {
    names.push_back(from_wide(found.cFileName));
  } while (FindNextFileW(search, &found) != 0);
  std::erase_if(names, [](const std::string& name) { return name == "." || name == ".."; });
  std::ranges::sort(names);
  return names;
}

Status make_private_folder(const std::string& path) {
  const std::wstring wide = wide_path(path);
  if (GetFileAttributesW(wide.c_str()) != INVALID_FILE_ATTRIBUTES || make_folders(wide)) {
    return {};
  }
  return file_error("make the folder", path);
}

Result<FileDescriptor> lock_file(const std::string& path) {
  const std::wstring wide = wide_path(path);
  HANDLE file = CreateFileW(wide.c_str(), GENERIC_WRITE, 0, nullptr, OPEN_ALWAYS, 0, nullptr);
  if (file == INVALID_HANDLE_VALUE) {
    return GetLastError() == ERROR_SHARING_VIOLATION
               ? fail("locked", "another process holds {}", path)
               : file_error("open", path);
  }
  return FileDescriptor(_open_osfhandle(reinterpret_cast<intptr_t>(file), 0));
}

}  // namespace leasehold
