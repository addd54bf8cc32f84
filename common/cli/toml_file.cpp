#include "common/cli/toml_file.hpp"

#include <toml++/toml.h>

#include "common/base/files.hpp"
#include "common/base/text.hpp"
#include "common/base/text_input.hpp"

namespace leasehold::cli {
namespace {

std::optional<std::string> scalar_text(const toml::node& node) {
  if (const auto* number = node.as_integer()) {
    return std::to_string(number->get());
  }
  if (const auto* flag = node.as_boolean()) {
    return flag->get() ? "true" : "false";
  }
  return node.value_exact<std::string>();
}

Status flatten(const toml::table& table, const std::string& prefix, const std::string& path,
               std::map<std::string, Settings::Entry>& entries) {
  for (const auto& [name, node] : table) {
    const std::string key = prefix + std::string(name.str());
    const size_t line = name.source().begin.line;
    if (const auto* child = node.as_table(); child != nullptr && !child->empty()) {
      LEASEHOLD_CHECK(flatten(*child, key + ".", path, entries));
      continue;
    }
    Settings::Entry entry{.origin = fmt::format("{} line {}: '{}'", path, line, printable(key)),
                          .is_array = node.is_array(),
                          .line = line};
    std::vector<const toml::node*> items;
    if (const auto* array = node.as_array()) {
      for (const toml::node& item : *array) {
        items.push_back(&item);
      }
    } else if (!node.is_table()) {
      items.push_back(&node);
    }
    for (const toml::node* item : items) {
      auto text = scalar_text(*item);
      if (!text) {
        return fail("config", "{}: must be a string, a whole number, true or false", entry.origin);
      }
      entry.values.push_back(std::move(*text));
    }
    entries[key] = std::move(entry);
  }
  return {};
}

}  // namespace

Result<std::map<std::string, Settings::Entry>> read_toml_file(const std::string& path) {
  const auto bytes = read_file(path);
  if (!bytes) {
    return Error{"config", bytes.error().message};
  }
  const auto text = decode_unicode_text(*bytes);
  if (!text) {
    return fail("config", "{} {}", path, text.error().message);
  }
  try {
    std::map<std::string, Settings::Entry> entries;
    LEASEHOLD_CHECK(flatten(toml::parse(*text), "", path, entries));
    return entries;
  } catch (const toml::parse_error& error) {
    return fail("config", "{} line {}: not valid TOML: {}", path, error.source().begin.line,
                printable(error.description()));
  }
}

}  // namespace leasehold::cli
