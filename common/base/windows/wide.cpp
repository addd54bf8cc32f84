#include "common/base/windows/wide.hpp"

#include <fmt/format.h>

#include <array>

#include "common/base/text.hpp"

namespace leasehold {

std::wstring to_wide(std::string_view utf8) {
  std::wstring wide(utf8.size(), L'\0');
  const int size = static_cast<int>(utf8.size());
  wide.resize(MultiByteToWideChar(CP_UTF8, 0, utf8.data(), size, wide.data(), size));
  return wide;
}

std::string from_wide(std::wstring_view wide) {
  std::string utf8(wide.size() * 3, '\0');
  const int size = static_cast<int>(wide.size());
  utf8.resize(
      WideCharToMultiByte(CP_UTF8, 0, wide.data(), size, utf8.data(), size * 3, nullptr, nullptr));
  return utf8;
}

std::wstring wide_path(const std::string& path) {
  const std::wstring given = to_wide(path);
  std::wstring full(GetFullPathNameW(given.c_str(), 0, nullptr, nullptr), L'\0');
  full.resize(
      GetFullPathNameW(given.c_str(), static_cast<DWORD>(full.size()), full.data(), nullptr));
  if (full.empty() || full.starts_with(LR"(\\?\)") || full.starts_with(LR"(\\.\)")) {
    return full;
  }
  return full.starts_with(LR"(\\)") ? LR"(\\?\UNC)" + full.substr(1) : LR"(\\?\)" + full;
}

std::string windows_error_text(DWORD code, const wchar_t* module) {
  std::array<wchar_t, 512> text{};
  const DWORD from =
      FORMAT_MESSAGE_FROM_SYSTEM | (module != nullptr ? FORMAT_MESSAGE_FROM_HMODULE : 0);
  FormatMessageW(from | FORMAT_MESSAGE_IGNORE_INSERTS | FORMAT_MESSAGE_MAX_WIDTH_MASK,
                 module != nullptr ? GetModuleHandleW(module) : nullptr, code, 0, text.data(),
                 text.size(), nullptr);
  std::string words(trim(from_wide(text.data())));
  words.erase(words.find_last_not_of('.') + 1);
  return words.empty() ? fmt::format("Windows error {}", code) : words;
}

OwnedHandle own(HANDLE handle) {
  if (handle == nullptr || handle == INVALID_HANDLE_VALUE) {
    return nullptr;
  }
  return {handle, CloseHandle};
}

}  // namespace leasehold
