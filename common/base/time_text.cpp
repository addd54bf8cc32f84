#include "common/base/time_text.hpp"

#include <array>

#include "common/base/text.hpp"

namespace leasehold {
namespace {

constexpr std::array<std::pair<char, Seconds>, 4> duration_units{
    {{'d', Days(1)}, {'h', Hours(1)}, {'m', Minutes(1)}, {'s', Seconds(1)}}};

// True if `text` has a digit wherever `shape` has a 0, and the same character elsewhere.
bool has_shape(std::string_view text, std::string_view shape) {
  if (text.size() != shape.size()) {
    return false;
  }
  for (size_t index = 0; index < text.size(); ++index) {
    const bool digit = text[index] >= '0' && text[index] <= '9';
    if (shape[index] == '0' ? !digit : text[index] != shape[index]) {
      return false;
    }
  }
  return true;
}

int digits_at(std::string_view text, size_t start, size_t length) {
  return static_cast<int>(parse_integer(text.substr(start, length)).value_or(0));
}

std::optional<Time> read_date(std::string_view text) {
  if (!has_shape(text, "0000-00-00")) {
    return std::nullopt;
  }
  const auto date =
      std::chrono::year(digits_at(text, 0, 4)) / digits_at(text, 5, 2) / digits_at(text, 8, 2);
  return date.ok() ? std::optional<Time>(std::chrono::sys_days(date)) : std::nullopt;
}

std::optional<Seconds> read_hours_and_minutes(std::string_view text) {
  if (!has_shape(text, "00:00") || digits_at(text, 0, 2) > 23 || digits_at(text, 3, 2) > 59) {
    return std::nullopt;
  }
  return Hours(digits_at(text, 0, 2)) + Minutes(digits_at(text, 3, 2));
}

std::optional<Seconds> read_offset(std::string_view text) {
  if (text.starts_with('.')) {
    text.remove_prefix(std::min(text.find_first_not_of("0123456789", 1), text.size()));
  }
  if (text == "Z" || text == "z") {
    return Seconds(0);
  }
  if (!text.starts_with('+') && !text.starts_with('-')) {
    return std::nullopt;
  }
  const auto offset = read_hours_and_minutes(text.substr(1));
  return offset && text.front() == '-' ? -*offset : offset;
}

std::optional<Time> read_time(std::string_view text) {
  if (text.size() < 20 || std::string_view("Tt ").find(text[10]) == std::string_view::npos ||
      !has_shape(text.substr(16, 3), ":00") || digits_at(text, 17, 2) > 60) {
    return std::nullopt;
  }
  const auto date = read_date(text.substr(0, 10));
  const auto time_of_day = read_hours_and_minutes(text.substr(11, 5));
  const auto offset = read_offset(text.substr(19));
  if (!date || !time_of_day || !offset) {
    return std::nullopt;
  }
  const Time time = *date + *time_of_day + Seconds(digits_at(text, 17, 2)) - *offset;
  // An offset must not carry the time into a year that four digits cannot write.
  const int year{std::chrono::year_month_day(std::chrono::floor<Days>(time)).year()};
  return year >= 0 && year <= 9999 ? std::optional(time) : std::nullopt;
}

}  // namespace

std::string format_date(Time time) {
  const std::chrono::year_month_day date(std::chrono::floor<Days>(time));
  return fmt::format("{:04}-{:02}-{:02}", static_cast<int>(date.year()),
                     static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()));
}

std::string format_time(Time time) {
  const std::chrono::hh_mm_ss clock(time - std::chrono::floor<Days>(time));
  return fmt::format("{}T{:02}:{:02}:{:02}Z", format_date(time), clock.hours().count(),
                     clock.minutes().count(), clock.seconds().count());
}

Result<Time> parse_time(std::string_view text) {
  if (const auto time = read_time(text)) {
    return *time;
  }
  return fail("bad_request", "'{}' is not a time such as 2030-01-31T17:00:00Z", printable(text));
}

Result<Time> parse_date_or_time(std::string_view text, DayEdge edge) {
  if (const auto date = read_date(text)) {
    return edge == DayEdge::start ? *date : *date + Days(1) - Seconds(1);
  }
  if (const auto time = read_time(text)) {
    return *time;
  }
  return fail("bad_request",
              "'{}' is not a date such as 2030-01-31, or a time with its zone such as "
              "2030-01-31T17:00:00Z",
              printable(text));
}

Result<Seconds> parse_duration(std::string_view text) {
  std::string_view number = trim(text);
  Seconds unit(1);
  for (const auto& [letter, length] : duration_units) {
    if (number.ends_with(letter)) {
      unit = length;
      number.remove_suffix(1);
      break;
    }
  }
  const auto count = parse_integer(trim(number));
  if (!count || *count < 0 || *count > Seconds(Days(36'500)) / unit) {
    return fail("bad_request", "'{}' is not a duration such as 90s, 10m, 12h or 7d",
                printable(text));
  }
  return *count * unit;
}

std::string format_duration(Seconds duration) {
  for (const auto& [letter, length] : duration_units) {
    if (duration >= length && duration % length == Seconds(0)) {
      return fmt::format("{}{}", duration / length, letter);
    }
  }
  return "0s";
}

}  // namespace leasehold
