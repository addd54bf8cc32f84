#include "common/admin/commands.hpp"
#include "daemon/cloud/cli/commands.hpp"
#include "daemon/cloud/cli/config.hpp"
#include "daemon/cloud/licensing/backup.hpp"

namespace leasehold::cloud {
namespace {

Status backup(const cli::Arguments& arguments) {
  const std::string file = arguments.text("FILE");
  LEASEHOLD_TRY(cloud, open_cloud(arguments));
  LEASEHOLD_CHECK(back_up_cloud(*cloud, file));
  arguments.print(Json::object({{"file", file}}),
                  fmt::format("Wrote {}. It holds the signing key, so keep it secret.\n"
                              "It does not hold the private root, root-key.pem.",
                              file));
  return {};
}

Status restore(const cli::Arguments& arguments) {
  LEASEHOLD_TRY(config, Config::load(arguments));
  LEASEHOLD_CHECK(restore_cloud(arguments.text("FILE"), config.state));
  LEASEHOLD_TRY(cloud, open_cloud(arguments));
  cloud->apply(actor_of(arguments), [&](Work& work) {
    bump_revocations(work.database, work.precise_now);
    work.audit("restored", {}, {}, arguments.text("FILE"));
  });
  arguments.print(
      Json::object({{"state", config.state}}),
      fmt::format("Restored the cloud into {}.\nBefore you start it, repeat any revocation, "
                  "suspension or key rotation made since the backup.",
                  config.state));
  return {};
}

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
  auto commands = admin::access_commands(state_folder_of, page_address);
  commands.push_back({.name = "backup",
                      .summary = "Write the database and the keys to one file, also while serving",
                      .positionals = {{"FILE", "Where to write it"}},
                      .examples = {"backup cloud.backup"},
                      .run = backup});
  commands.push_back({.name = "restore",
                      .summary = "Make a state folder from a backup",
                      .positionals = {{"FILE", "The backup"}},
                      .examples = {"restore cloud.backup --state ./restored"},
                      .run = restore});
  return commands;
}

}  // namespace leasehold::cloud
