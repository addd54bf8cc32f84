#include "common/store/file_system.hpp"

#include <linux/magic.h>
#include <sys/vfs.h>

#include <cstdint>

namespace leasehold::store {

std::string_view network_file_system(const std::string& folder) {
  struct statfs found {};
  if (statfs(folder.c_str(), &found) != 0) {
    return {};
  }
  switch (static_cast<uint32_t>(found.f_type)) {
    case NFS_SUPER_MAGIC:
      return "NFS";
    case SMB_SUPER_MAGIC:
    case 0xFF534D42:  // CIFS, and next SMB2, which the headers of older kernels do not name
    case 0xFE534D42:
      return "SMB";
    case AFS_SUPER_MAGIC:
    case AFS_FS_MAGIC:
      return "AFS";
    case 0x00C36400:
      return "CephFS";
    case V9FS_MAGIC:
      return "9P";
    default:
      return {};
  }
}

}  // namespace leasehold::store
