#pragma once

#include <cstdint>
#include <cstdio>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "common/base/clock.hpp"

// The small things that Linux and Windows each do their own way. All text is UTF-8.
namespace leasehold {

// Empty if it is not set.
std::string environment_variable(const std::string& name);

// What main() was given, which on Windows has lost the letters that the code page lacks.
std::vector<std::string> program_arguments(int argc, const char* const* argv);

// To stdout or stderr, and flushed. False if that failed.
bool write_text(FILE* stream, std::string_view text);

// Counts sleep.
Uptime time_since_boot();

// As the system has it, whatever letters that holds.
std::string raw_host_name();

// `bytes` has room for 4 or 16, which says whether it is IPv4 or IPv6.
bool read_ip_address(const std::string& text, std::span<uint8_t> bytes);
std::string write_ip_address(std::span<const uint8_t> bytes);

// From CP1252, or UTF-16 or UTF-32 with LE or BE after it. Units that cannot be converted become
// U+FFFD.
std::string convert_to_utf8(std::string_view bytes, const char* encoding, size_t unit_bytes);

}  // namespace leasehold
