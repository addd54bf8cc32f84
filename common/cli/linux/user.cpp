#include "common/cli/user.hpp"

#include <pwd.h>
#include <unistd.h>

#include <cstdlib>

#include "common/base/text.hpp"

namespace leasehold::cli {

std::string invoking_user() {
  if (const char* name = std::getenv("SUDO_USER"); name != nullptr && *name != '\0') {
    return printable(name);
  }
  const passwd* entry = getpwuid(getuid());
  return entry != nullptr ? printable(entry->pw_name) : "uid " + std::to_string(getuid());
}

}  // namespace leasehold::cli
