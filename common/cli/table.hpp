#pragma once

#include <string>
#include <vector>

#include "common/base/json.hpp"

namespace leasehold::cli {

// Aligned columns for a terminal. Control characters in a cell are shown escaped.
class Table {
 public:
  Table() = default;
  explicit Table(std::vector<std::string> header) { add(std::move(header)); }

  void add(std::vector<std::string> cells);
  [[nodiscard]] std::string text() const;

 private:
  std::vector<std::vector<std::string>> rows_;
};

// A member as a cell shows it: text as it is, a dash for nothing, and anything else as JSON.
std::string cell_of(Fields fields, std::string_view name);

// The named members of each object, under their names in capitals.
std::string table_of(const std::vector<Fields>& rows, const std::vector<std::string>& columns);

}  // namespace leasehold::cli
