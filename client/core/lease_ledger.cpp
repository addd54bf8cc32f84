#include "client/core/lease_ledger.hpp"

namespace leasehold::client {

LeaseLedger::LeaseLedger(const Setup& setup, SiteSession& site)
    : setup_(setup), site_(site), roster_(setup, "leases", site.device_id()) {}

void LeaseLedger::note(const std::string& session_id) {
  if (mark_ || !site_.lasting_device_id()) {
    return;
  }
  if (auto made = roster_.enter({session_id})) {
    mark_ = std::move(*made);
  }
}

void LeaseLedger::strike_out() {
  if (mark_) {
    mark_->remove();
  }
  mark_.reset();
}

void LeaseLedger::settle(const Errand& errand) {
  const Uptime start = setup_.uptime();
  const Errand part = errand.cut_to(start, (errand.deadline - start) / 3);
  for (const Roster::Entry& entry : roster_.entries(1)) {
    if (!entry.is_provably_gone()) {
      continue;
    }
    const Status released = site_.release(entry.words[0], part, SiteSession::Tell::until_found);
    if (!released && released.error().code != "denied" && released.error().code != "not_found") {
      return;
    }
    entry.remove();
  }
}

}  // namespace leasehold::client
