#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace leasehold {

// Writes one JSON object straight into a string, for the answers that are made thousands of times a
// second. Everything else builds a Json. Names are written as they are, so they must be literals.
class JsonWriter {
 public:
  explicit JsonWriter(size_t expected_size) { text_.reserve(expected_size); }

  JsonWriter& text(std::string_view name, std::string_view value);
  JsonWriter& number(std::string_view name, int64_t value);
  // `value` is JSON already.
  JsonWriter& json(std::string_view name, std::string_view value);

  // Leaves the writer empty.
  std::string finish();

 private:
  std::string text_;
};

}  // namespace leasehold
