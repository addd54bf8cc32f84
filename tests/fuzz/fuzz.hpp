#pragma once

#include <cstdint>
#include <cstdlib>
#include <string_view>

namespace leasehold::testing {

// Each fuzzer defines this. It must neither crash nor throw, whatever the bytes.
void fuzz(std::string_view bytes);

inline void require(bool condition) {
  if (!condition) {
    std::abort();
  }
}

}  // namespace leasehold::testing

// NOLINTNEXTLINE(readability-identifier-naming, misc-definitions-in-headers): libFuzzer's entry.
extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  leasehold::testing::fuzz({reinterpret_cast<const char*>(data), size});
  return 0;
}
