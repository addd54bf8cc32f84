#include "common/base/json_writer.hpp"

#include <array>

#include "common/base/json.hpp"

namespace leasehold {
namespace {

// Printable ASCII with no quote or backslash, which is all that tokens and ids ever hold.
bool needs_no_escapes(std::string_view text) {
  static constexpr std::array<uint8_t, 256> is_special = [] {
    std::array<uint8_t, 256> table{};
    for (size_t byte = 0; byte < table.size(); ++byte) {
      table.at(byte) = byte < ' ' || byte > '~' || byte == '"' || byte == '\\' ? 1 : 0;
    }
    return table;
  }();
  uint8_t found = 0;
  for (const char letter : text) {
    found |= is_special[static_cast<unsigned char>(letter)];
  }
  return found == 0;
}

}  // namespace

JsonWriter& JsonWriter::json(std::string_view name, std::string_view value) {
  text_.append(text_.empty() ? "{\"" : ",\"").append(name).append("\":").append(value);
  return *this;
}

JsonWriter& JsonWriter::text(std::string_view name, std::string_view value) {
  if (!needs_no_escapes(value)) {
    return json(name, Json(value).dump());
  }
  json(name, "\"");
  text_.append(value).push_back('"');
  return *this;
}

JsonWriter& JsonWriter::number(std::string_view name, int64_t value) {
  return json(name, std::to_string(value));
}

std::string JsonWriter::finish() {
  text_.append(text_.empty() ? "{}" : "}");
  return std::exchange(text_, {});
}

}  // namespace leasehold
