#include "client/core/machine.hpp"

#include <pwd.h>
#include <sys/utsname.h>
#include <unistd.h>

#include <vector>

#include "common/base/encoding.hpp"
#include "common/base/network.hpp"
#include "common/base/text.hpp"
#include "common/crypto/digest.hpp"

namespace leasehold::client {
namespace {

std::string read_id(const std::string& path) {
  const auto contents = read_file(path, 4096);
  return contents ? to_lower(trim(*contents)) : "";
}

}  // namespace

std::string Machine::machine_id() const {
  for (const char* file : {"/etc/machine-id", "/var/lib/dbus/machine-id"}) {
    std::string id = read_id(root + file);
    if (id.find_first_not_of("0f") != std::string::npos && id != "uninitialized") {
      return id;
    }
  }
  return {};
}

std::string Machine::boot_id() const { return read_id(root + "/proc/sys/kernel/random/boot_id"); }

std::string Machine::host_name() const { return leasehold::host_name(); }

Result<std::string> device_id_for(std::string_view app, const Machine& machine,
                                  const std::string& configured, const StateFolder& state) {
  // Servers remember devices, so none of this may change.
  std::string secret = fmt::format("{}\n{}", machine.machine_id(), configured);
  if (secret == "\n") {
    const auto stored =
        state.read_or_create("device", Json::object({{"id", crypto::random_token()}}));
    if (!stored) {
      return stored.error().within(
          "this machine has no machine id, and LEASEHOLD_DEVICE_ID is not set");
    }
    const std::string id = Fields(*stored).text_or("id");
    if (id.empty()) {
      return fail("damaged", "{} is damaged", state.path_of("device"));
    }
    secret += "\n" + id;
  }
  return to_hex(crypto::hmac_sha256(secret, fmt::format("leasehold:{}", app)).substr(0, 16));
}

std::string user_name(const std::string& configured) {
  if (getuid() == 0 && !configured.empty()) {
    return configured;
  }
  passwd entry{};
  passwd* found = nullptr;
  std::vector<char> buffer(16 * 1024);
  getpwuid_r(getuid(), &entry, buffer.data(), buffer.size(), &found);
  // With no name at all, a site that counts users counts the device.
  return found != nullptr ? printable(found->pw_name).substr(0, max_name_bytes) : configured;
}

std::string system_name() {
  utsname names{};
  uname(&names);
  return printable(fmt::format("{} {} {}", names.sysname, names.release, names.machine));
}

}  // namespace leasehold::client
