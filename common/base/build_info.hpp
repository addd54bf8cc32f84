#pragma once

#include <cstdint>
#include <string_view>

// What was fixed when the programs were configured with CMake.
namespace leasehold::build_info {

std::string_view version();

// What the programs, units, users and folders are called: "leasehold", unless a vendor chose
// another name. Text that mentions them goes through named().
std::string_view name();

// The ports that are used unless a setting says otherwise.
uint16_t site_port();
inline uint16_t cloud_port() { return site_port() + 1; }

// True if all but glibc is compiled in, as in the packages' client.
bool is_self_contained();

// The vendor's public root as PEM; empty in a generic build.
std::string_view vendor_root();

// The vendor's address; empty in a generic build.
std::string_view cloud_url();

}  // namespace leasehold::build_info
