#pragma once

#include <vector>

#include "common/cli/command.hpp"

namespace leasehold::cloud {

cli::Command serve_command();
// init, rotate-key
std::vector<cli::Command> key_commands();
// issue, change, extend, suspend, resume, revoke, approve-migration, allow-callback
std::vector<cli::Command> license_commands();
// list, show, audit
std::vector<cli::Command> viewing_commands();
// exchange, revocations
std::vector<cli::Command> file_commands();

}  // namespace leasehold::cloud
