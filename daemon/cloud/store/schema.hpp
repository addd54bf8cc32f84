#pragma once

#include <string>

#include "common/store/database.hpp"

namespace leasehold::cloud {

using store::Database;

const store::Schema& cloud_schema();

// Single values that belong to the whole cloud, such as the issuer and the key list.
std::string read_setting(Database& database, std::string_view name);
void write_setting(Database& database, std::string_view name, std::string_view value);

}  // namespace leasehold::cloud
