#pragma once

#include <map>
#include <string>

#include "common/cli/settings.hpp"

namespace leasehold::cli {

// Every value of a TOML file as text, by its dotted key. An empty table is an entry with no values.
Result<std::map<std::string, Settings::Entry>> read_toml_file(const std::string& path);

}  // namespace leasehold::cli
