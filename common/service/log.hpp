#pragma once

#include <string_view>

#include "common/base/named.hpp"

// The daemons' log, on stderr: one line a message, with a priority that journald understands.
//
// Every message has a stable id, which docs/admins/logs.md explains. Control characters are
// escaped, so users' text cannot forge a line. Past 20 messages of one id in a minute the rest are
// counted and summarised, so that nothing on the network can fill the disk. Never pass a secret.
namespace leasehold::log {

enum class Level { info, warning, error };

void write(Level level, std::string_view id, std::string_view message);

// Writes the summaries that are due. A daemon calls it about once a second.
void summarise_repeats();

template <typename... Values>
void info(std::string_view id, fmt::format_string<Values...> format, Values&&... values) {
  write(Level::info, id, named(format, std::forward<Values>(values)...));
}

template <typename... Values>
void warning(std::string_view id, fmt::format_string<Values...> format, Values&&... values) {
  write(Level::warning, id, named(format, std::forward<Values>(values)...));
}

template <typename... Values>
void error(std::string_view id, fmt::format_string<Values...> format, Values&&... values) {
  write(Level::error, id, named(format, std::forward<Values>(values)...));
}

}  // namespace leasehold::log
