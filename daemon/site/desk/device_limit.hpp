#pragma once

#include "daemon/site/seats/lease.hpp"

namespace leasehold::site {

// Whether something more may be stored of a device. Device ids are the clients' own word, so the
// number of them needs a bound. `what` is such as "the trials".
inline Status check_room_for_device(std::string_view what, size_t devices, bool is_known,
                                    const Moment& moment) {
  constexpr size_t most_devices = 200'000;
  if (!moment.can_write) {
    return fail("storage_failed", "the license server cannot write to its disk");
  }
  return is_known || devices < most_devices
             ? Status()
             : fail("denied", "this site already keeps {} of {} devices", what, most_devices);
}

}  // namespace leasehold::site
