#include "common/admin/commands.hpp"
#include "daemon/cloud/cli/commands.hpp"
#include "daemon/cloud/cli/config.hpp"

namespace leasehold::cloud {
namespace {

Result<std::string> state_folder_of(const cli::Arguments& arguments) {
  LEASEHOLD_TRY(cloud, open_cloud(arguments));
  return cloud->folder();
}

// The configured address, or else the one at which the server last listened.
Result<std::string> page_address(const cli::Arguments& arguments) {
  LEASEHOLD_TRY(config, Config::load(arguments));
  if (!config.public_url.empty()) {
    return config.public_url;
  }
  LEASEHOLD_TRY(cloud, open_cloud(arguments));
  const std::string last =
      cloud->read([](Work& work) { return read_setting(work.database, "public_url"); });
  return last.empty() ? admin::page_url(config.server.listen.to_string()) : last;
}

}  // namespace

std::vector<cli::Command> operating_commands() {
  return admin::access_commands(state_folder_of, page_address);
}

}  // namespace leasehold::cloud
