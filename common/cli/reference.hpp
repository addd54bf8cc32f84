#pragma once

#include <string>
#include <vector>

#include "common/cli/command.hpp"

// What packages install beside a program. It is written from the program's table of commands, so
// it cannot fall behind them.
namespace leasehold::cli {

// The options that every command of the program takes.
std::vector<Option> shared_options(const Program& program);

// A manual page for section 1, in man(7) macros. More sections may be appended to it.
std::string manual_page(const Program& program);

// A script for bash to source. It needs nothing from the bash-completion package.
std::string bash_completion(const Program& program);

}  // namespace leasehold::cli
