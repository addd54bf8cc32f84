#pragma once

#include <map>
#include <string>
#include <vector>

#include "common/base/json.hpp"

namespace leasehold::protocol {

// Evidence of which machine a site runs on: for each kind of part that could be read, keyed hashes
// of its values. It supports the site's key and never replaces it.
using Hardware = std::map<std::string, std::vector<std::string>>;

Hardware read_hardware(Fields fields);

struct HardwareComparison {
  std::vector<std::string> changed_parts;
  // Parts could be compared, and none of them matches.
  bool is_other_machine = false;
};

// Only parts that both sides have are compared. A part matches while any one of its values remains.
HardwareComparison compare_hardware(const Hardware& recorded, const Hardware& present);

}  // namespace leasehold::protocol
