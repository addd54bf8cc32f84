#pragma once

#include <functional>
#include <string>

#include "common/base/files.hpp"
#include "common/base/result.hpp"

// What both daemons do to be good services: locks, signals, and systemd's notifications.
namespace leasehold::service {

// Call before starting any thread. Leaves signals to run_until_stopped(), makes new files private
// and raises the limit on open files as far as it may go.
void prepare_process();

// Keeps a second daemon out of a state folder while the descriptor is open.
Result<FileDescriptor> lock_state_folder(const std::string& folder);

struct Lifecycle {
  std::string url;
  // Whether requests are being answered. While not, systemd's watchdog is not fed.
  std::function<bool()> is_healthy;
  // Called on SIGHUP. It logs its own outcome.
  std::function<void()> reload;
};

// Says that the daemon is ready, on stdout and to systemd, and returns on SIGTERM or SIGINT.
void run_until_stopped(const Lifecycle& lifecycle);

// The line that `systemctl status` shows.
void report_status(const std::string& text);

// The path of a systemd credential, or an empty string if the service was not given it.
std::string credential_path(const std::string& name);

}  // namespace leasehold::service
