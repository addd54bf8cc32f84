#pragma once

#include <map>
#include <string>

#include "common/base/json.hpp"

// Each fact that the vendor records has a version, and of two signed words on one fact the higher
// wins. That is how both sides get over a restore. docs/design/time-and-recovery.md has the rules.
namespace leasehold::protocol {

// By a fact's name, or by an id. What is absent has version 0.
using Versions = std::map<std::string, int64_t>;

// Nothing catches up with more than this, so that there is always room to rise.
inline constexpr int64_t highest_version = int64_t{1} << 53;
// Of what can never be undone: a revocation, or the end of a site that was superseded.
inline constexpr int64_t final_version = INT64_MAX;

// A license's facts are each of its terms, and these.
inline const std::string site_fact = "site";
inline const std::string key_fact = "key";
inline const std::string status_fact = "status";  // a site has this one too

Versions read_versions(Fields fields);
int64_t version_of(const Versions& versions, const std::string& name);

}  // namespace leasehold::protocol
