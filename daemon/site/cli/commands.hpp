#pragma once

#include <vector>

#include "common/cli/command.hpp"

namespace leasehold::site {

cli::Command serve_command();
// pair, sync, migrate, unpair, import, inspect
std::vector<cli::Command> exchange_commands();
// status, leases, release, audit, reload
std::vector<cli::Command> admin_commands();

}  // namespace leasehold::site
