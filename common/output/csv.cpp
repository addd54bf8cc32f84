#include "common/output/csv.hpp"

#include <algorithm>
#include <array>

#include "common/base/text.hpp"

namespace leasehold::output {
namespace {

bool starts_formula(std::string_view text) {
  // The last four are the full-width signs, which spreadsheets in East Asia take too.
  constexpr std::array<std::string_view, 8> signs{"=",      "+",      "-",      "@",
                                                  "\uFF1D", "\uFF0B", "\uFF0D", "\uFF20"};
  return text.starts_with('\t') || text.starts_with('\r') ||
         std::ranges::any_of(signs, [&](auto sign) { return trim(text).starts_with(sign); });
}

// Semicolons and tabs are quoted as well: in some locales they end a cell.
std::string quoted_cell(std::string_view text) {
  return text.find_first_of(",;\t\"\r\n") == std::string_view::npos
             ? std::string(text)
             : fmt::format("\"{}\"", replace_all(text, "\"", "\"\""));
}

std::string text_cell(const std::string& text) {
  return quoted_cell(starts_formula(text) ? "'" + text : text);
}

}  // namespace

std::string csv_row(const std::vector<std::string>& cells) {
  std::vector<std::string> written(cells.size());
  std::ranges::transform(cells, written.begin(), text_cell);
  return join(written, ",") + "\r\n";
}

std::string csv_row(Fields fields, const std::vector<std::string>& columns) {
  std::vector<std::string> written;
  for (const std::string& name : columns) {
    if (fields.is_text(name)) {
      written.push_back(text_cell(fields.text_or(name)));
    } else {
      written.push_back(fields.has(name) ? quoted_cell(fields.raw(name).dump()) : "");
    }
  }
  return join(written, ",") + "\r\n";
}

std::string csv_table(const std::vector<Fields>& rows, const std::vector<std::string>& columns) {
  std::string text = csv_row(columns);
  for (const Fields& row : rows) {
    text += csv_row(row, columns);
  }
  return text;
}

}  // namespace leasehold::output
