#pragma once

#include <string>
#include <string_view>

// What the system says of this machine and account, and where it keeps files.
namespace leasehold::client {

// `root` stands for "/" on Linux. Each is empty if there is none.
std::string read_machine_id(const std::string& root);
std::string read_boot_id(const std::string& root);

struct Account {
  std::string name;
  bool is_anyones = false;  // as root is in a container, or one with no name
};
Account present_account();

// Such as "Linux 6.1.0 x86_64".
std::string system_name();

// A file in the folder of settings for all users.
std::string config_file(std::string_view name);
// Empty if there is nowhere to keep files.
std::string default_state_folder();

}  // namespace leasehold::client
