#pragma once

#include <fmt/format.h>

#include <cstdint>
#include <string>
#include <string_view>

// A vendor's build may have its own name and ports, so that it installs beside other vendors'.
// Advice to run 'leasehold pair' would then send an admin to someone else's server.
namespace leasehold {

// Puts `name` for "leasehold", `site_port` for 7468 and the port after it for 7469. A name in
// snake_case, such as leasehold_set, stays: it is a C function or a metric, the same in every
// build. The DNS record _leasehold._tcp does not stay. cmake/names.cmake does the same to the
// pages, units and config files.
std::string with_names(std::string_view text, std::string_view name, uint16_t site_port);

// The same, with this build's name and port.
std::string with_names(std::string_view text);

std::string format_named(fmt::string_view format, fmt::format_args arguments);

// Like fmt::format, for our own text that mentions a command, a folder or a port. The format is
// given this build's names. The arguments, which may be a user's text, are left as they are.
template <typename... Arguments>
std::string named(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
#if FMT_VERSION >= 100000
  return format_named(format.get(), fmt::make_format_args(arguments...));
#else
  return format_named(format, fmt::make_format_args(arguments...));
#endif
}

}  // namespace leasehold
