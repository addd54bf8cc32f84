#include "daemon/site/hazards/hazard.hpp"

#include <algorithm>

#include "common/service/log.hpp"

namespace leasehold::site {

std::string Hazard::description() const {
  return detail.empty() ? summary : fmt::format("{} ({})", summary, detail);
}

protocol::Warning Hazard::to_warning(bool for_admin) const {
  return {code, fmt::format("{}. {}", for_admin ? description() : summary, remedy)};
}

void HazardBoard::post(const std::string& part, Hazards hazards) {
  const auto has = [](const Hazards& list, const Hazard& hazard) {
    return std::ranges::find(list, hazard.code, &Hazard::code) != list.end();
  };
  const std::lock_guard lock(mutex_);
  Hazards& before = by_part_[part];
  for (const Hazard& hazard : hazards) {
    if (!has(before, hazard)) {
      log::warning("hazard.found", "{}: {}", hazard.code, hazard.to_warning(true).message);
    }
  }
  for (const Hazard& hazard : before) {
    if (!has(hazards, hazard)) {
      log::info("hazard.over", "{}", hazard.code);
    }
  }
  before = std::move(hazards);
}

Hazards HazardBoard::of(const std::string& part) {
  const std::lock_guard lock(mutex_);
  return by_part_[part];
}

Hazards HazardBoard::all(Time now) {
  const std::lock_guard lock(mutex_);
  Hazards all;
  for (const auto& [part, hazards] : by_part_) {
    std::ranges::copy_if(hazards, std::back_inserter(all),
                         [&](const Hazard& hazard) { return hazard.from <= now; });
  }
  return all;
}

}  // namespace leasehold::site
