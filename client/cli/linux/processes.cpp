#include "client/cli/linux/processes.hpp"

#include <unistd.h>

#include <filesystem>
#include <map>

#include "common/base/files.hpp"
#include "common/base/text.hpp"

namespace leasehold::client {

bool can_see_processes() {
  std::error_code ignored;
  return std::filesystem::read_symlink("/proc/self", ignored) == std::to_string(getpid());
}

// The line is "ID (NAME) STATE PARENT GROUP ...", and the name may hold anything.
std::optional<Process> process_with(pid_t id) {
  const auto line = read_file(fmt::format("/proc/{}/stat", id));
  const size_t close = line ? line->rfind(") ") : std::string::npos;
  if (close == std::string::npos) {
    return std::nullopt;
  }
  const size_t open = line->find('(') + 1;
  const auto fields = split(std::string_view(*line).substr(close + 2), ' ');
  const auto number = [&](size_t index) {
    return static_cast<pid_t>(parse_integer(fields.at(index)).value_or(0));
  };
  return Process{id,
                 number(1),
                 number(2),
                 fields.front() == "T",
                 fields.front() == "Z",
                 printable(line->substr(open, close - open))};
}

bool is_stopped(pid_t id) { return process_with(id).value_or(Process()).is_stopped; }

std::vector<Process> descendants(const std::set<pid_t>& strangers) {
  std::map<pid_t, std::vector<Process>> children;
  for (const std::string& name : names_in(can_see_processes() ? "/proc" : "")) {
    const auto id = parse_integer(name);
    const auto process = id ? process_with(static_cast<pid_t>(*id)) : std::nullopt;
    if (process && !strangers.contains(process->id)) {
      children[process->parent].push_back(*process);
    }
  }
  std::vector<Process> found = std::move(children[getpid()]);
  for (size_t next = 0; next < found.size(); ++next) {
    if (const auto own = children.extract(found[next].id)) {
      found.insert(found.end(), own.mapped().begin(), own.mapped().end());
    }
  }
  return found;
}

}  // namespace leasehold::client
