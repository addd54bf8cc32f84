#include "client/core/supply.hpp"

#include <algorithm>
#include <utility>

#include "common/crypto/digest.hpp"

namespace leasehold::client {
namespace {

// A site keeps the place of a waiter that is 8 seconds late.
constexpr Seconds longest_look_elsewhere{4};

}  // namespace

Supply::Supply(const Setup& setup)
    : setup_(setup),
      site_(setup),
      borrowing_(setup, site_),
      share_(setup, site_.device_id()),
      own_license_(setup),
      ledger_(setup, site_) {
  start_new_session();
}

void Supply::start_new_session() {
  session_id_ = crypto::random_token();
  chain_.reset();
  site_knows_session_ = false;
  answer_was_lost_ = false;
  place_.reset();
  lease_ends_ = Uptime(0);
}

Result<std::optional<Holding>> Supply::from_borrow() {
  auto found = borrowing_.holding();
  if (const std::optional<Holding> held = found ? *found : std::nullopt;
      held && held->satisfies(setup_.want)) {
    LEASEHOLD_CHECK(share_.take(*held));
  } else {
    share_.give_up();
  }
  return found;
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
  const auto borrowed = from_borrow();
  auto stored = usable(borrowed);
  if (!stored) {
    stored = usable(own_license_.holding(errand.line));
  }
  if (stored && stored->mode == protocol::Mode::full) {
    static_cast<void>(release_floating(errand));
    return *stored;
  }
  if (const Status located = site_.link().servers().locate(errand); !located) {
    const bool is_worth_waiting = queue && located.error().code == "unreachable";
    return stored ? Result<Holding>(*stored)
                  : (stored_error && !is_worth_waiting ? *stored_error : located.error());
  }
  auto floating = from_site(queue, errand);
  if (!floating && stored && setup_.uptime() >= lease_ends_) {
    return *stored;
  }
  if (!floating && stored_error) {
    // A borrowed seat that others are using is worth waiting for, whatever the site says.
    const bool is_busy = !borrowed && borrowed.error().code == "no_seats" &&
                         trouble_of(floating.error()) == Trouble::unreachable;
    Error both = is_busy ? borrowed.error() : floating.error();
    both.message += "; also, " + (is_busy ? floating.error() : *stored_error).message;
    return both;
  }
  return floating;
}

Result<SiteGrant> Supply::take(bool queue, const Errand& errand) {
  SiteSession::Request request{.session_id = session_id_,
                               .unanswered = [this] { answer_was_lost_ = !setup_.want.trial; }};
  if (!setup_.want.trial) {
    ledger_.settle(errand);
    if (session_id_ != borrowing_.session_id()) {
      ledger_.note(session_id_);
    }
  }
  const Uptime now = setup_.uptime();
  std::optional<Place> place = std::exchange(place_, std::nullopt);
  // A free seat anywhere beats a place in a queue.
  if (queue && has_several_servers() && !place) {
    auto grant = site_.validate(request, errand);
    if (grant || trouble_of(grant.error()) != Trouble::no_seat) {
      return grant;
    }
  } else if (has_several_servers() && place && now >= place->next_look) {
    // Ever less often, since each look that fails is a denial in another site's records.
    place->next_look = now + std::min<Milliseconds>(now - place->since, longest_denial_pause);
    SiteSession::Request elsewhere = request;
    elsewhere.except = place->server;
    const Milliseconds length =
        std::min<Milliseconds>(longest_look_elsewhere, (errand.deadline - now) / 2);
    if (auto grant = site_.validate(elsewhere, errand.cut_to(now, length))) {
      return grant;
    }
  }
  request.queue = queue;
  request.queued = [&](const std::string& server, Seconds pause) {
    place_ = place && place->server == server ? *place : Place{server, now, now};
    queue_pause_ = pause;
  };
  return site_.validate(request, errand);
}

Result<SiteGrant> Supply::renew_or_take(bool queue, const Errand& errand) {
  if (chain_) {
    auto renewed = site_.heartbeat(session_id_, *chain_, errand);
    if (renewed) {
      return renewed;
    }
    if (renewed.error().code == "released_by_admin") {
      ledger_.strike_out();
      start_new_session();
      return renewed;
    }
    // One site's refusal says nothing of the others. Asked again, it would only refuse again.
    const bool others_may_serve =
        has_several_servers() && trouble_of(renewed.error()) == Trouble::refused;
    if (renewed.error().code != "lease_lost" && !others_may_serve) {
      return renewed;
    }
    chain_.reset();
  }
  return take(queue, errand);
}

Result<Holding> Supply::from_site(bool queue, const Errand& errand) {
  auto grant = renew_or_take(queue, errand);
  if (!grant) {
    site_knows_session_ |= grant.error().code == "queued";
    return grant.error();
  }
  answer_was_lost_ = false;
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
  share_.give_up();
  return release_floating(errand);
}

Status Supply::release_floating(const Errand& errand) {
  const bool is_known = site_knows_session_;
  const bool tell_all = answer_was_lost_;
  if (!is_known && !tell_all) {
    ledger_.strike_out();
    return {};
  }
  const std::string session = session_id_;
  start_new_session();
  // The session may have become the borrow's, whose token is still in use.
  const Status released =
      session == borrowing_.session_id()
          ? Status()
          : site_.release(session, errand,
                          tell_all ? SiteSession::Tell::all : SiteSession::Tell::first);
  released ? ledger_.strike_out() : ledger_.abandon();
  return is_known ? released : Status();
}

Result<Holding> Supply::borrow(Seconds length, Line& line) {
  const bool is_running = chain_.has_value();
  ledger_.strike_out();  // were the app killed now, the next must not give back a borrow
  ledger_.settle(site_.link().errand(line));
  auto borrowed = borrowing_.borrow(length, is_running ? session_id_ : "", line);
  if (session_id_ != borrowing_.session_id()) {
    if (site_knows_session_) {
      ledger_.note(session_id_);
    }
  } else if (borrowed) {
    start_new_session();  // the old one is the borrow's now, and ends with it
  }
  if (borrowed && is_running) {
    static_cast<void>(share_.take(*borrowed));
  }
  return borrowed;
}

}  // namespace leasehold::client
