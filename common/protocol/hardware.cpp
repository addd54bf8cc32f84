#include "common/protocol/hardware.hpp"

#include <algorithm>

namespace leasehold::protocol {

Hardware read_hardware(Fields fields) {
  Hardware hardware;
  for (const std::string& part : fields.names()) {
    hardware[part] = fields.texts(part);
  }
  return hardware;
}

HardwareComparison compare_hardware(const Hardware& recorded, const Hardware& present) {
  HardwareComparison comparison;
  bool any_matches = false;
  for (const auto& [part, before] : recorded) {
    const auto now = present.find(part);
    if (before.empty() || now == present.end() || now->second.empty()) {
      continue;
    }
    if (std::ranges::find_first_of(before, now->second) != before.end()) {
      any_matches = true;
    } else {
      comparison.changed_parts.push_back(part);
    }
  }
  comparison.is_other_machine = !any_matches && !comparison.changed_parts.empty();
  return comparison;
}

}  // namespace leasehold::protocol
