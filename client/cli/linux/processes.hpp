#pragma once

#include <sys/types.h>

#include <optional>
#include <set>
#include <string>
#include <vector>

// What /proc says of other processes.
namespace leasehold::client {

struct Process {
  pid_t id = 0;
  pid_t parent = 0;
  pid_t group = 0;
  bool is_stopped = false;
  bool is_zombie = false;
  std::string name;
};

// False if /proc is missing, or belongs to another PID namespace.
bool can_see_processes();

std::optional<Process> process_with(pid_t id);
bool is_stopped(pid_t id);

// This process's, parents first, but for `strangers` and theirs.
std::vector<Process> descendants(const std::set<pid_t>& strangers = {});

}  // namespace leasehold::client
