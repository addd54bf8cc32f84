#include "daemon/cloud/cli/config.hpp"

#include "common/cli/settings.hpp"
#include "common/cli/user.hpp"
#include "common/service/daemon.hpp"

namespace leasehold::cloud {

Result<Config> Config::load(const cli::Arguments& arguments) {
  constexpr uint16_t default_port = 7469;
  LEASEHOLD_TRY(settings, cli::Settings::load(arguments, "/etc/leasehold/cloud.toml"));
  Config config{.state = settings.path("state", "/var/lib/leasehold-cloud"),
                .server = http::ServerOptions::read(settings, default_port)};
  const std::string file =
      settings.path("passphrase_file", service::credential_path("key-passphrase"));
  if (!file.empty()) {
    const auto passphrase = read_secret_file(file);
    if (passphrase) {
      config.passphrase = *passphrase;
    } else {
      settings.reject("passphrase_file", passphrase.error().message);
    }
  }
  LEASEHOLD_CHECK(settings.finish());
  return config;
}

Result<std::unique_ptr<Cloud>> open_cloud(const cli::Arguments& arguments) {
  LEASEHOLD_TRY(config, Config::load(arguments));
  return Cloud::open(config.state, config.passphrase, system_clock());
}

Actor actor_of(const cli::Arguments& arguments) {
  return {cli::invoking_user(), arguments.text("reason")};
}

}  // namespace leasehold::cloud
