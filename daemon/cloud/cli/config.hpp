#pragma once

#include <memory>
#include <string>

#include "common/cli/command.hpp"
#include "common/http/server/server.hpp"
#include "daemon/cloud/licensing/cloud.hpp"

namespace leasehold::cloud {

// Everything in the flags, the environment and cloud.toml.
struct Config {
  std::string state;
  std::string passphrase;  // of the private keys; empty if they are not encrypted
  http::ServerOptions server;

  static Result<Config> load(const cli::Arguments& arguments);
};

Result<std::unique_ptr<Cloud>> open_cloud(const cli::Arguments& arguments);

// The person at the command line, with their --reason.
Actor actor_of(const cli::Arguments& arguments);

}  // namespace leasehold::cloud
