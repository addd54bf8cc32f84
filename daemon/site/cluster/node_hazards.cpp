#include "daemon/site/cluster/node_hazards.hpp"

#include "common/base/text.hpp"

namespace leasehold::site {

Hazards settings_hazards(const Roll& roll) {
  // By setting, the nodes that have each value.
  std::map<std::string, std::map<std::string, std::vector<std::string>>> settings;
  for (const Member& member : roll.members) {
    for (const auto& [name, value] : member.report.settings) {
      if (roll.is_alive(member.url)) {
        settings[name][value].push_back(member.url);
      }
    }
  }
  Hazards hazards;
  for (const auto& [name, values] : settings) {
    std::vector<std::string> groups;
    for (const auto& [value, urls] : values) {
      groups.push_back(fmt::format("{} on {}", value, join(urls, " and ")));
    }
    if (groups.size() > 1) {
      hazards.push_back(
          {"nodes_differ",
           fmt::format("The nodes differ in {}, so a failover would change how seats are lent",
                       printable(name)),
           printable(join(groups, "; ")),
           named("Make it the same on every node, and run 'leasehold reload' there, which says if "
                 "it takes a restart.")});
    }
  }
  return hazards;
}

Hazards hazards_of_others(const Roll& roll, const std::string& own_url) {
  Hazards hazards;
  for (const Member& member : roll.members) {
    if (member.url != own_url && roll.is_alive(member.url) && !member.report.warnings.empty()) {
      hazards.push_back({"node_at_risk",
                         printable(fmt::format("The node {} warns of {}", member.url,
                                               join(member.report.warnings, ", "))),
                         "", named("Run 'leasehold doctor' there.")});
    }
  }
  return hazards;
}

}  // namespace leasehold::site
