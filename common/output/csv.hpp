#pragma once

#include <string>
#include <vector>

#include "common/base/json.hpp"

// Comma-separated UTF-8 as RFC 4180 has it. Text that a spreadsheet would run as a formula gets an
// apostrophe in front, and so stays text.
namespace leasehold::output {

inline constexpr const char* csv_content_type = "text/csv; charset=utf-8";

// One line, with its end.
std::string csv_row(const std::vector<std::string>& cells);

// The named members of an object. Numbers stay numbers, and what is absent is an empty cell.
std::string csv_row(Fields fields, const std::vector<std::string>& columns);

// A header of the columns' names, and a line for each object.
std::string csv_table(const std::vector<Fields>& rows, const std::vector<std::string>& columns);

}  // namespace leasehold::output
