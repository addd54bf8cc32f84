#pragma once

#include <functional>
#include <string>
#include <vector>

#include "common/cli/arguments.hpp"

// A program is a table of commands. CLI11 parses against it, in one source file.
namespace leasehold::cli {

struct Option {
  enum class Use { optional, required, repeatable, value_optional };

  std::string name;        // without dashes
  std::string value_name;  // empty for a switch
  std::string help;
  Use use = Use::optional;
};

struct Positional {
  std::string name;
  std::string help;
};

struct Command {
  std::string name;
  std::string summary;
  std::vector<Positional> positionals;
  std::vector<Option> options;
  std::vector<std::string> examples;  // without the program's name
  // An error's code sets the exit status: "usage" and "config" 2, "unreachable" 3, any other 1.
  std::function<Status(const Arguments&)> run;
  // In place of `run`, for a command that takes `-- COMMAND...` and picks its own exit status.
  std::function<Result<int>(const Arguments&)> run_trailing;
};

struct Program {
  std::string name;
  std::string summary;
  std::vector<Option> options;  // taken before or after any command; --json is added
  std::vector<Command> commands;
  std::vector<std::string> examples;
};

// Runs the command that the arguments name, reports any error on stderr, and returns the exit
// status. The program's name, its options' help and its examples go through with_names().
int run(const Program& table, int argc, const char* const* argv);

// Marks an error as the fault of the command line.
inline Error as_usage(const Error& error) { return {"usage", error.message}; }

}  // namespace leasehold::cli
