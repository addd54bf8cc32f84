#include "daemon/site/hazards/state_folder.hpp"

#include <sys/statvfs.h>

#include "common/store/file_system.hpp"

namespace leasehold::site {

Hazards state_folder_hazards(const std::string& state_folder) {
  Hazards hazards;
  if (const std::string_view kind = store::network_file_system(state_folder); !kind.empty()) {
    hazards.push_back(
        {"state_on_network",
         fmt::format("The state folder is on {}, where its database can be corrupted", kind),
         state_folder,
         "Stop the daemon, move the folder to a local disk or a block device, and set 'state' to "
         "its new path."});
  }
  struct statvfs disk {};
  const bool is_known = statvfs(state_folder.c_str(), &disk) == 0 && disk.f_blocks > 0;
  if (const auto megabytes = disk.f_bavail * disk.f_frsize / 1'000'000;
      is_known && megabytes < 500) {
    hazards.push_back({"disk_low", "The state folder's disk is nearly full",
                       fmt::format("{} MB are free in {}", megabytes, state_folder),
                       free_space_advice});
  }
  return hazards;
}

}  // namespace leasehold::site
