#pragma once

#include "daemon/cloud/store/licenses.hpp"
#include "tests/simulation/world.hpp"

namespace leasehold::simulation {

// Takes a story's steps in a world.
class Player {
 public:
  Player(const std::string& folder, Tally& tally) : world_(folder, tally) {}

  World& world() { return world_; }

  // Says in `line` what it does, before that can throw, and adds what came of it.
  void take(const Step& step, std::string& line);

 private:
  template <typename... Values>
  void say(fmt::format_string<Values...> format, Values&&... values) {
    *line_ = fmt::format(format, std::forward<Values>(values)...);
  }

  // Each gives what came of it.
  std::string issue();
  std::string set_status(cloud::LicenseStatus status);
  std::string change(const char* name, const Json& value);
  std::string rotate_key();
  std::string as_vendor();
  std::string as_admin();
  std::string exchange_files(const site::Errand& errand);
  std::string as_user();
  std::string deliver(const World::Reply& reply);
  std::string as_post();
  void wait(Seconds time);
  std::string restore_site();
  std::string as_fortune();

  World world_;
  std::vector<Copy> vendor_copies_;
  std::array<std::vector<std::pair<Copy, Memory>>, site_count> site_copies_;

  // Of the step that is being taken.
  Step step_{};
  size_t site_ = 0;
  Sale* sale_ = nullptr;
  const char* fate_text_ = "";
  std::string* line_ = nullptr;
};

}  // namespace leasehold::simulation
