#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "common/base/json.hpp"
#include "common/base/result.hpp"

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

// What was given on the command line, by the name of the option or positional.
struct Arguments {
  std::map<std::string, std::vector<std::string>, std::less<>> values;
  std::vector<std::string> trailing;  // all that follows `--`, for a command that takes it

  [[nodiscard]] bool has(std::string_view name) const { return values.contains(name); }
  // The last value given, or an empty string.
  [[nodiscard]] std::string text(std::string_view name) const;
  [[nodiscard]] std::vector<std::string> all(std::string_view name) const;

  // Prints a result on stdout: `json` under --json, and otherwise `text`.
  void print(const Json& json, std::string_view text) const;

  // Writes `contents` to the file that --out names and prints the result; for "-", writes
  // `contents` alone to stdout.
  Status write_out(std::string_view contents, Json json, std::string_view text) const;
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
