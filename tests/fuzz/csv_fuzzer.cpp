#include "common/base/text.hpp"
#include "daemon/cloud/spreadsheet/csv_reader.hpp"
#include "tests/fuzz/fuzz.hpp"

namespace leasehold::testing {

void fuzz(std::string_view bytes) {
  const auto file = cloud::read_csv(bytes);
  if (!file) {
    require(file.error().code == "bad_file");
    return;
  }
  size_t last_number = 0;
  for (const cloud::CsvRow& row : file->rows) {
    require(row.number > std::exchange(last_number, row.number) && !row.cells.empty());
    for (const std::string& cell : row.cells) {
      require(is_utf8(cell));
    }
  }
}

}  // namespace leasehold::testing
