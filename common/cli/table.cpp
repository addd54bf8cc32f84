#include "common/cli/table.hpp"

#include <algorithm>

#include "common/base/text.hpp"

namespace leasehold::cli {
namespace {

size_t width_of(const std::string& cell) {
  return static_cast<size_t>(
      std::ranges::count_if(cell, [](char byte) { return (byte & 0xC0) != 0x80; }));
}

}  // namespace

void Table::add(std::vector<std::string> cells) {
  std::ranges::transform(cells, cells.begin(), printable);
  rows_.push_back(std::move(cells));
}

std::string Table::text() const {
  std::vector<size_t> widths;
  for (const auto& row : rows_) {
    widths.resize(std::max(widths.size(), row.size()));
    for (size_t column = 0; column < row.size(); ++column) {
      widths[column] = std::max(widths[column], width_of(row[column]));
    }
  }
  std::string text;
  for (const auto& row : rows_) {
    std::string line;
    for (size_t column = 0; column < row.size(); ++column) {
      line.append(row[column]).append(widths[column] - width_of(row[column]) + 2, ' ');
    }
    text.append(line, 0, line.find_last_not_of(' ') + 1).append("\n");
  }
  return text;
}

std::string cell_of(Fields fields, std::string_view name) {
  const bool is_text = fields.is_text(name);
  const std::string cell = is_text ? fields.text(name) : fields.raw(name).dump();
  return cell.empty() || (!is_text && (cell == "null" || cell == "{}")) ? "-" : cell;
}

std::string table_of(const std::vector<Fields>& rows, const std::vector<std::string>& columns) {
  std::vector<std::string> cells(columns.size());
  std::ranges::transform(columns, cells.begin(), to_upper);
  Table table(cells);
  for (const Fields& row : rows) {
    std::ranges::transform(columns, cells.begin(),
                           [&](const std::string& name) { return cell_of(row, name); });
    table.add(cells);
  }
  return table.text();
}

}  // namespace leasehold::cli
