#include "tests/simulation/apps.hpp"

#include <algorithm>

namespace leasehold::simulation {
namespace {

std::string name_of_app(const Seat& seat) {
  return fmt::format("app {} {} {}", seat.workstation, seat.sale.id, seat.site);
}
std::string name_of_borrow(const Seat& seat) {
  return fmt::format("borrow {} {}", seat.workstation, seat.sale.id);
}
App& app_at(World& world, const Seat& seat) {
  return world.app(seat.workstation, seat.sale, seat.site);
}

// Whatever the site signed is judged, also if the answer was lost.
std::string conclude(World& world, const Seat& seat, const Result<client::Holding>& held) {
  const std::optional<Lent> lent = world.take_lent();
  if (!lent) {
    return held ? std::string(client::holding_kind_name(held->kind)) : held.error().code;
  }
  world.judge.check_not_stopped(*lent);
  Fields token(lent->token);
  if (token.text("kind") == "trial") {
    world.judge.check_trial(*lent);
    return "trial";
  }
  // A lease that is asked for again may be one that is held already, beyond a limit that fell.
  if (lent->entitlement != Json() &&
      world.leases_seen.insert(token.text("iss") + token.text("jti")).second) {
    world.judge.check_not_oversold(*lent, world.now(), [&](const Token& borrowed) {
      return world.app(borrowed.workstation, seat.sale, seat.site).has_borrowed_seat();
    });
  }
  if (!held) {
    return held.error().code;
  }
  const Seconds lifetime(token.integer("exp") - token.integer("iat"));
  if (token.text("kind") == "borrowed") {
    world.judge.drop(name_of_app(seat));  // the app now runs on the borrowed token
    world.judge.hand(name_of_borrow(seat), *lent, world.now() + lifetime);
  } else {
    world.judge.hand(name_of_app(seat), *lent, world.now() + lifetime);
  }
  return std::string(protocol::mode_name(held->mode));
}

}  // namespace

std::string check_out(World& world, const Seat& seat) {
  App& app = app_at(world, seat);
  const auto held = app.supply.obtain(false, app.errand());
  if (held && held->is_stored()) {
    world.judge.drop(name_of_app(seat));
  }
  return conclude(world, seat, held);
}

std::string release(World& world, const Seat& seat) {
  App& app = app_at(world, seat);
  world.judge.drop(name_of_app(seat));
  const Status released = app.supply.release(app.errand());
  return released ? "done" : released.error().code;
}

std::string borrow(World& world, const Seat& seat, Seconds length) {
  App& app = app_at(world, seat);
  return conclude(world, seat, app.supply.borrow(length, app.line));
}

std::string give_back(World& world, const Seat& seat) {
  App& app = app_at(world, seat);
  // The first call only makes sure that the site holds the seat.
  world.fate_skips = app.has_borrowed_seat() ? 1 : 0;
  const auto returned = app.supply.give_back(app.line);
  world.fate_skips = 0;
  world.take_lent();
  return returned ? (*returned ? "done" : "nothing was borrowed") : returned.error().code;
}

std::string try_out(World& world, const Seat& seat) {
  App& app = world.app(seat.workstation, seat.sale, seat.site, true);
  return conclude(world, seat, app.supply.obtain(false, app.errand()));
}

std::string probe(World& world, const Sale& sale, size_t site) {
  world.fate = Fate::arrives;
  const Seat seat{World::workstation_count, sale, site};
  std::string outcome = check_out(world, seat);
  release(world, seat);
  if (outcome != "no_seats") {
    return outcome;
  }
  ++world.tally["refusals for lack of seats"];
  const auto overview = world.sites[site]->site().trust().overview();
  const auto license = std::ranges::find(overview->licenses, sale.id, &site::LicenseView::id);
  return std::string(protocol::mode_name((*license)->standing.mode()));
}

void probe_site(World& world, size_t site) {
  if (!world.sites[site]->is_on()) {
    return;
  }
  for (const Sale& sale : world.history.sales) {
    if (!world.judge.memories[site].own.contains(sale.id)) {
      continue;
    }
    const std::string outcome = probe(world, sale, site);
    world.tally["refusals of stopped licenses"] +=
        outcome == "revoked" || outcome == "suspended" || outcome == "superseded" ? 1 : 0;
    if (world.sites[site]->clock.error != Seconds(0) ||
        !world.judge.owes_full_seats(site, sale, world.now())) {
      continue;
    }
    ++world.tally["full seats owed"];
    if (outcome != "full") {
      throw Breach(
          "locked out",
          fmt::format("site {} has paid for {} and its clock is right, but an app gets: {}", site,
                      sale.product, outcome));
    }
  }
}

}  // namespace leasehold::simulation
