#pragma once

#include <string_view>

// What was fixed when the programs were configured with CMake.
namespace leasehold::build_info {

std::string_view version();

// The vendor's public root as PEM; empty in a generic build.
std::string_view vendor_root();

// The vendor's address; empty in a generic build.
std::string_view cloud_url();

}  // namespace leasehold::build_info
