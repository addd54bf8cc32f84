#pragma once

#include <windows.h>

#include <memory>
#include <string>
#include <string_view>

// What all the code for Windows shares: its text, its errors and its handles.
namespace leasehold {

std::wstring to_wide(std::string_view utf8);
std::string from_wide(std::wstring_view wide);

// In the form that has no limit of 260 letters.
std::wstring wide_path(const std::string& path);

// Windows's words for an error, or else those of the DLL `module`.
std::string windows_error_text(DWORD code = GetLastError(), const wchar_t* module = nullptr);

using OwnedHandle = std::shared_ptr<void>;
// Null for either of the values that stand for a failure. GetLastError() is left as it was.
OwnedHandle own(HANDLE handle);

// A function that no import library has, from a DLL that is loaded already; null if there is none.
template <typename Function>
Function* function_in(const wchar_t* module, const char* name) {
  const HMODULE loaded = GetModuleHandleW(module);
  void* found = loaded != nullptr ? reinterpret_cast<void*>(GetProcAddress(loaded, name)) : nullptr;
  return reinterpret_cast<Function*>(found);
}

}  // namespace leasehold
