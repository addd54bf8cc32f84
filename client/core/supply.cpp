#include "client/core/supply.hpp"

#include "common/crypto/digest.hpp"

namespace leasehold::client {

Supply::Supply(const Setup& setup)
    : setup_(setup), site_(setup), borrowing_(setup, site_), own_license_(setup) {
  start_new_session();
}

void Supply::start_new_session() {
  session_id_ = crypto::random_token();
  chain_.reset();
  site_knows_session_ = false;
  lease_ends_ = Uptime(0);
}

Result<Holding> Supply::obtain(bool queue, const Errand& errand) {
  if (setup_.want.trial) {
    return from_site(queue, errand);
  }
  std::optional<Error> stored_error;
  const auto usable = [&](const Result<std::optional<Holding>>& found) -> std::optional<Holding> {
    const std::optional<Holding> held = found ? *found : std::nullopt;
    const Status enough = held ? held->satisfies(setup_.want) : Status();
    if (!found || !enough) {
      stored_error = found ? enough.error().within("the stored license") : found.error();
    }
    return enough ? held : std::nullopt;
  };
  auto stored = usable(borrowing_.holding());
  if (!stored) {
    stored = usable(own_license_.holding(errand.line));
  }
  if (stored && stored->mode == protocol::Mode::full) {
    static_cast<void>(release(errand));
    return *stored;
  }
  const bool has_site = !setup_.preferences.servers.empty();
  if (!has_site && (stored || stored_error)) {
    return stored ? Result<Holding>(*stored) : *stored_error;
  }
  auto floating = from_site(queue, errand);
  if (!floating && stored && setup_.uptime() >= lease_ends_) {
    return *stored;
  }
  if (!floating && stored_error) {
    return fail(floating.error().code, "{}; also, {}", floating.error().message,
                stored_error->message);
  }
  return floating;
}

Result<Holding> Supply::from_site(bool queue, const Errand& errand) {
  const auto ask = [&]() -> Result<SiteGrant> {
    if (chain_) {
      auto renewed = site_.heartbeat(session_id_, *chain_, errand);
      if (renewed || renewed.error().code != "lease_lost") {
        return renewed;
      }
      chain_.reset();
    }
    return site_.validate({.session_id = session_id_,
                           .queue = queue,
                           .queued = [this](Seconds pause) { queue_pause_ = pause; }},
                          errand);
  };
  auto grant = ask();
  if (!grant) {
    const std::string& code = grant.error().code;
    site_knows_session_ |= code == "queued" || code == "unverifiable" || code == "cancelled";
    return grant.error();
  }
  if (!setup_.want.trial) {
    borrowing_.forget_if_over(grant->issued_at);
    chain_ = grant->chain;
    site_knows_session_ = true;
  }
  lifetime_ = grant->lifetime;
  lease_ends_ = grant->asked_at + lifetime_;
  // Jitter keeps apps that started together from renewing together.
  const auto third = Milliseconds(lifetime_) / 3 * (1 - 0.2 * crypto::random_fraction());
  grant->holding.renew_at = grant->asked_at + std::chrono::floor<Milliseconds>(third);
  return std::move(grant->holding);
}

Status Supply::release(const Errand& errand) {
  if (!site_knows_session_) {
    return {};
  }
  const std::string session = session_id_;
  start_new_session();
  // The session may have become the borrow's, whose token is still in use.
  return session == borrowing_.session_id() ? Status() : site_.release(session, errand);
}

Result<Holding> Supply::borrow(Seconds length, Line& line) {
  return borrowing_.borrow(length, chain_ ? session_id_ : "", line);
}

}  // namespace leasehold::client
