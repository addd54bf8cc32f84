#include "daemon/site/rules/rules.hpp"

#include <algorithm>

namespace leasehold::site {

Status AccessLists::check(const Client& client) const {
  const auto covers = [&](const Rule& rule) { return rule.covers(client); };
  if (const auto rule = std::ranges::find_if(excludes, covers); rule != excludes.end()) {
    return fail("denied", "denied by {}", rule->name());
  }
  if (!includes.empty() && std::ranges::none_of(includes, covers)) {
    return fail("denied", "denied, as only those included may ask: see {}",
                includes.front().name());
  }
  return {};
}

const ProductRules& Rules::of(const std::string& product) const {
  const auto found = products.find(product);
  return found == products.end() ? for_all : found->second;
}

}  // namespace leasehold::site
