#pragma once

#include "daemon/cloud/recovery/findings.hpp"

namespace leasehold::cloud {

// Puts every finding into the records, with the version that it had, and gives them. If a signing
// key had been withdrawn, this rotates the key, and so needs the private root.
Result<std::vector<Finding>> recover(Work& work, const std::string& root_key_file);

}  // namespace leasehold::cloud
