#include "client/platform/machine_facts.hpp"

#include <pwd.h>
#include <sys/utsname.h>
#include <unistd.h>

#include <vector>

#include "common/base/files.hpp"
#include "common/base/system.hpp"
#include "common/base/text.hpp"

namespace leasehold::client {
namespace {

std::string read_id(const std::string& path) {
  const auto contents = read_file(path, 4096);
  return contents ? to_lower(trim(*contents)) : "";
}

}  // namespace

std::string read_machine_id(const std::string& root) {
  for (const char* file : {"/etc/machine-id", "/var/lib/dbus/machine-id"}) {
    std::string id = read_id(root + file);
    if (id.find_first_not_of("0f") != std::string::npos && id != "uninitialized") {
      return id;
    }
  }
  return {};
}

std::string read_boot_id(const std::string& root) {
  return read_id(root + "/proc/sys/kernel/random/boot_id");
}

Account present_account() {
  passwd entry{};
  passwd* found = nullptr;
  std::vector<char> buffer(16 * 1024);
  getpwuid_r(getuid(), &entry, buffer.data(), buffer.size(), &found);
  return {found != nullptr ? found->pw_name : "", found == nullptr || getuid() == 0};
}

std::string system_name() {
  utsname names{};
  uname(&names);
  return printable(fmt::format("{} {} {}", names.sysname, names.release, names.machine));
}

std::string config_file(std::string_view name) { return named("/etc/leasehold/{}", name); }

std::string default_state_folder() {
  for (const auto& [variable, below] :
       {std::pair("XDG_STATE_HOME", ""), {"HOME", "/.local/state"}}) {
    if (const std::string value = environment_variable(variable); value.starts_with('/')) {
      return named("{}{}/leasehold", value, below);
    }
  }
  return {};
}

}  // namespace leasehold::client
