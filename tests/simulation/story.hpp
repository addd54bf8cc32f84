#pragma once

#include <cstdint>
#include <vector>

// What happens in a simulation, drawn from a seed.
namespace leasehold::simulation {

enum class Deed {
  // The vendor.
  issue,
  renew,
  resize,
  suspend,
  resume,
  revoke,
  rotate_key,
  recover,
  // A site's admin.
  pair,
  migrate,
  unpair,
  sync,
  mend,
  // Apps.
  check_out,
  release,
  borrow,
  give_back,
  try_out,
  // Messages that are on their way.
  answer_request,
  deliver_reply,
  send_list,
  deliver_late_call,
  // Time, clocks and disks.
  wait,
  set_vendor_clock,
  set_site_clock,
  switch_site,
  restart_site,
  back_up_vendor,
  restore_vendor,
  back_up_site,
  restore_site,
};

// The numbers choose among whatever there is at that point, so any step can be left out of a story
// and the rest still make sense.
struct Step {
  Deed deed;
  unsigned site = 0;
  unsigned license = 0;
  unsigned choice = 0;
  unsigned fate = 0;  // of the messages that it sends
};

using Story = std::vector<Step>;

Story story_from(uint64_t seed);

}  // namespace leasehold::simulation
