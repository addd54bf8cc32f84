#pragma once

// For this folder's sources alone.

#include "common/base/result.hpp"
#include "common/base/windows/wide.hpp"

// After windows.h, which it needs.
#include <bcrypt.h>

namespace leasehold::crypto {

// BCrypt does not write to its inputs, though its declarations would let it.
inline UCHAR* bytes_of(std::string_view text) {
  return reinterpret_cast<UCHAR*>(const_cast<char*>(text.data()));
}

inline ULONG size_of(std::string_view text) { return static_cast<ULONG>(text.size()); }

// For calls that fail only when the machine is broken.
inline void must(NTSTATUS status, std::string_view action) {
  if (status < 0) {
    throw Fault(
        fail("internal", "BCrypt could not {}: status {:#x}", action, static_cast<ULONG>(status)));
  }
}

// To be kept for good: opening one is slow.
inline BCRYPT_ALG_HANDLE open_algorithm(const wchar_t* name, ULONG flags = 0) {
  BCRYPT_ALG_HANDLE algorithm = nullptr;
  must(BCryptOpenAlgorithmProvider(&algorithm, name, nullptr, flags), "start");
  return algorithm;
}

}  // namespace leasehold::crypto
