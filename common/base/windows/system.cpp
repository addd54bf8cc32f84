#include "common/base/system.hpp"

#include <io.h>
#include <ws2tcpip.h>

#include <array>

#include "common/base/windows/wide.hpp"

namespace leasehold {

std::string environment_variable(const std::string& name) {
  const std::wstring wide = to_wide(name);
  std::wstring value(GetEnvironmentVariableW(wide.c_str(), nullptr, 0), L'\0');
  const DWORD length =
      GetEnvironmentVariableW(wide.c_str(), value.data(), static_cast<DWORD>(value.size()));
  return length < value.size() ? from_wide({value.data(), length}) : "";
}

bool write_text(FILE* stream, std::string_view text) {
  // A console has a code page of its own, which is the command's business and not ours to change.
  // NOLINTNEXTLINE(performance-no-int-to-ptr): the C library gives handles as numbers.
  auto* const target = reinterpret_cast<HANDLE>(_get_osfhandle(_fileno(stream)));
  if (DWORD unused = 0; GetConsoleMode(target, &unused) != 0) {
    const std::wstring wide = to_wide(text);
    return WriteConsoleW(target, wide.data(), static_cast<DWORD>(wide.size()), &unused, nullptr) !=
           0;
  }
  return std::fwrite(text.data(), 1, text.size(), stream) == text.size() &&
         std::fflush(stream) == 0;
}

Uptime time_since_boot() { return Uptime(GetTickCount64()); }

std::string raw_host_name() {
  std::array<wchar_t, 256> name{};
  DWORD size = name.size();
  GetComputerNameExW(ComputerNameDnsHostname, name.data(), &size);
  return from_wide(name.data());
}

bool read_ip_address(const std::string& text, std::span<uint8_t> bytes) {
  return inet_pton(bytes.size() == 4 ? AF_INET : AF_INET6, text.c_str(), bytes.data()) == 1;
}

std::string write_ip_address(std::span<const uint8_t> bytes) {
  std::array<char, INET6_ADDRSTRLEN> text{};
  inet_ntop(bytes.size() == 4 ? AF_INET : AF_INET6, bytes.data(), text.data(), text.size());
  return text.data();
}

std::string convert_to_utf8(std::string_view bytes, const char* encoding, size_t unit_bytes) {
  std::wstring wide;
  if (unit_bytes == 1) {
    wide.resize(bytes.size());
    const int size = static_cast<int>(bytes.size());
    MultiByteToWideChar(1252, 0, bytes.data(), size, wide.data(), size);
    return from_wide(wide);
  }
  const bool is_big_endian = std::string_view(encoding).ends_with("BE");
  for (; bytes.size() >= unit_bytes; bytes.remove_prefix(unit_bytes)) {
    uint32_t unit = 0;
    for (size_t index = 0; index < unit_bytes; ++index) {
      unit =
          unit << 8 | static_cast<uint8_t>(bytes[is_big_endian ? index : unit_bytes - 1 - index]);
    }
    if (unit > 0xFFFF && unit <= 0x10FFFF) {
      wide += static_cast<wchar_t>(0xD7C0 + (unit >> 10));
      unit = 0xDC00 + (unit & 0x3FF);
    }
    wide += static_cast<wchar_t>(unit <= 0xFFFF ? unit : 0xFFFD);
  }
  return from_wide(bytes.empty() ? wide : wide + L'\xFFFD');
}

}  // namespace leasehold
