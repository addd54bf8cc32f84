#pragma once

#include <vector>

#include "common/cli/command.hpp"

namespace leasehold::client {

cli::Command run_command();
cli::Command status_command();
// borrow, return, activate and import.
std::vector<cli::Command> stored_license_commands();

}  // namespace leasehold::client
