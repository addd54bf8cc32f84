#pragma once

#include <string>
#include <string_view>

namespace leasehold::store {

// The name of a folder's file system, such as "NFS", if that is on the network; otherwise empty.
// SQLite's log needs locks and shared memory, which those do not reliably give.
std::string_view network_file_system(const std::string& folder);

}  // namespace leasehold::store
