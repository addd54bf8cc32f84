#pragma once

#include <string>
#include <vector>

#include "daemon/site/desk/seat_desk.hpp"

namespace leasehold::site {

// Something that the admin should be told of.
struct Alert {
  std::string key;  // the same for as long as the event lasts
  std::string subject;
  std::string text;
  // It comes and goes with use, so a return within a day is the same event.
  bool may_flap = false;
};

// What is the case now, the gravest kinds first.
std::vector<Alert> present_alerts(const Use& use, bool is_storage_failing);

}  // namespace leasehold::site
