#include "common/protocol/versions.hpp"

namespace leasehold::protocol {

Versions read_versions(Fields fields) {
  Versions versions;
  for (const std::string& name : fields.names()) {
    versions.emplace_hint(versions.end(), name, fields.integer(name));
  }
  return versions;
}

int64_t version_of(const Versions& versions, const std::string& name) {
  const auto found = versions.find(name);
  return found == versions.end() ? 0 : found->second;
}

}  // namespace leasehold::protocol
