#include "common/base/system.hpp"

#include <arpa/inet.h>
#include <iconv.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <ctime>
#include <memory>

#include "common/base/result.hpp"

namespace leasehold {

std::string environment_variable(const std::string& name) {
  const char* value = std::getenv(name.c_str());
  return value != nullptr ? value : "";
}

std::vector<std::string> program_arguments(int argc, const char* const* argv) {
  return {argv + 1, argv + argc};
}

bool write_text(FILE* stream, std::string_view text) {
  return std::fwrite(text.data(), 1, text.size(), stream) == text.size() &&
         std::fflush(stream) == 0;
}

Uptime time_since_boot() {
  timespec value{};
  clock_gettime(CLOCK_BOOTTIME, &value);
  return Seconds(value.tv_sec) + Milliseconds(value.tv_nsec / 1'000'000);
}

std::string raw_host_name() {
  std::array<char, 256> buffer{};
  gethostname(buffer.data(), buffer.size() - 1);
  return buffer.data();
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
  using namespace std::string_view_literals;
  iconv_t opened = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<intptr_t>(opened) == -1) {
    throw Fault(fail("internal", "this system's C library cannot read {} text", encoding));
  }
  const std::unique_ptr<void, int (*)(iconv_t)> converter(opened, iconv_close);
  std::string result(bytes.size() * 3, '\0');
  char* input = const_cast<char*>(bytes.data());
  size_t input_left = bytes.size();
  char* output = result.data();
  size_t output_left = result.size();
  while (input_left > 0 && iconv(opened, &input, &input_left, &output, &output_left) == SIZE_MAX) {
    const size_t skipped = std::min(unit_bytes, input_left);
    input += skipped;
    input_left -= skipped;
    output = std::ranges::copy("\xEF\xBF\xBD"sv, output).out;
    output_left -= 3;
  }
  result.resize(result.size() - output_left);
  return result;
}

}  // namespace leasehold
