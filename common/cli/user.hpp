#pragma once

#include <string>

namespace leasehold::cli {

// The login name of the person who ran this command, also through sudo. For audit trails.
std::string invoking_user();

}  // namespace leasehold::cli
