#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "common/base/result.hpp"

namespace leasehold::cloud {

// The text of a document's elements by their names, each in the document's order. That is all that
// IAM's answers need.
struct XmlValues {
  std::string root;
  std::map<std::string, std::vector<std::string>, std::less<>> texts;

  static Result<XmlValues> parse(std::string_view document);

  [[nodiscard]] std::vector<std::string> all(std::string_view name) const;
  // Empty if there is none.
  [[nodiscard]] std::string first(std::string_view name) const;
};

}  // namespace leasehold::cloud
