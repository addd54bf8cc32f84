#pragma once

#include <array>

#include "common/base/windows/wide.hpp"

namespace leasehold::client {

// A value under HKEY_LOCAL_MACHINE, text or a number, as text; empty if there is none.
inline std::string machine_setting(const wchar_t* key, const wchar_t* name) {
  std::array<wchar_t, 2048> value{};
  DWORD size = sizeof value;
  DWORD type = 0;
  if (RegGetValueW(HKEY_LOCAL_MACHINE, key, name, RRF_RT_REG_SZ | RRF_RT_REG_DWORD, &type,
                   value.data(), &size) != ERROR_SUCCESS) {
    return {};
  }
  return type == REG_DWORD ? std::to_string(MAKELONG(value[0], value[1])) : from_wide(value.data());
}

}  // namespace leasehold::client
