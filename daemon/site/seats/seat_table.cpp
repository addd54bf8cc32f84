#include "daemon/site/seats/seat_table.hpp"

#include <algorithm>

#include "common/base/time_text.hpp"
#include "daemon/site/seats/borrows.hpp"
#include "daemon/site/seats/restock.hpp"
#include "daemon/site/seats/stock_choice.hpp"

namespace leasehold::site {
namespace {

using Kind = LeaseChange::Kind;

// How many overdue leases a request clears before it looks for room.
constexpr size_t expiries_per_request = 64;

}  // namespace

Seconds SeatTable::lifetime_for(const LicenseView& license) const {
  const auto& timeout = book_.rules()->of(license.terms().product).timeout;
  // In an options file, a timeout of 0 means that there is none.
  const Seconds wanted = timeout && timeout->amount > 0 ? Seconds(timeout->amount) : lifetime_;
  return std::clamp(wanted, protocol::min_lease_ttl, license.terms().max_lease_ttl);
}

void SeatTable::set_licenses(const LicenseViews& licenses, const Moment& moment) {
  follow_time_steps(moment);
  restock(book_, licenses, moment.now);
  for (auto& [product, pool] : book_.pools()) {
    for (Stock& stock : pool.stocks()) {
      limits_.watch(book_, stock, moment);
    }
  }
}

void SeatTable::follow_time_steps(const Moment& moment) {
  constexpr Seconds least_step{5};
  const Seconds uptime = std::chrono::floor<Seconds>(moment.uptime);
  const bool went_back = moment.now - uptime < now_at_boot_ - least_step;
  const bool agreed_leapt = moment.agreed - uptime > agreed_at_boot_ + least_step;
  now_at_boot_ = moment.now - uptime;
  agreed_at_boot_ = moment.agreed - uptime;
  for (const LeaseId id : agreed_leapt ? book_.borrowed_leases() : std::vector<LeaseId>()) {
    if (book_.find(id)->is_from_earlier_run) {
      LiveLease lease = book_.remove(id);
      count_downtime(lease, moment);
      book_.add(std::move(lease));
    }
  }
  if (went_back) {
    for (auto& [id, lease] : book_.leases()) {
      mend_grant_time(lease, moment);
    }
  }
}

void SeatTable::mend_grant_time(Lease& lease, const Moment& moment) {
  if (lease.granted_at > moment.now + protocol::clock_tolerance) {
    lease.granted_at = moment.now;
    changes_.push_back(LeaseChange::copy_of(lease));
  }
}

void SeatTable::restore(Lease lease, const Moment& moment) {
  // Another site chose the id of a borrow that was carried here.
  last_id_ = std::max(
      last_id_, lease.borrowed_until && lease.holder == carried_holder(lease.id) ? 0 : lease.id);
  const Uptime deadline = moment.uptime + lease.longest_lifetime + clock_margin;
  LiveLease live{std::move(lease), deadline};
  live.is_from_earlier_run = true;
  if (live.borrowed_until) {
    count_downtime(live, moment);
  }
  mend_grant_time(book_.add(std::move(live)), moment);
}

void SeatTable::carry(const protocol::Borrow& borrow, const std::string& product,
                      const Moment& moment) {
  const LiveLease* known = book_.find(borrow.lease_id);
  if (known != nullptr &&
      (known->product != product ||
       (known->borrowed_until && borrow_left(*known, moment) + Hours(1) >= borrow.left))) {
    return;
  }
  LiveLease lease =
      known != nullptr
          ? book_.remove(borrow.lease_id)
          : LiveLease{{.id = borrow.lease_id,
                       .holder = carried_holder(borrow.lease_id),
                       .product = product,
                       .license_id = borrow.license_id,
                       .client = {.device_id = "elsewhere:" + format_lease_id(borrow.lease_id)},
                       .count = borrow.count,
                       .granted_at = moment.now}};
  extend_borrow(lease, borrow.left, moment);
  // The date in its token is by another site's clock, so only running time ends it.
  lease.borrow_over_by = moment.now + protocol::max_term_days;
  changes_.push_back({Kind::borrowed, static_cast<const Lease&>(lease), moment.now});
  book_.add(std::move(lease));
}

LiveLease* SeatTable::find_held(const SeatRequest& request, const Moment& moment) {
  Pool& pool = book_.pool(request.product);
  for (LiveLease* lease : book_.held_by(request.holder())) {
    if (!lease->borrowed_until && lease->deadline <= moment.uptime) {
      endings_.end(lease->id, Kind::expired, moment);
      continue;
    }
    const Stock& stock = pool.stock(lease->license_id);
    const bool same_license = request.license_id.empty() ||
                              request.license_id == lease->asked_license ||
                              pool.suits(stock, request.license_id, {});
    const bool same_feature = request.feature.empty() || request.feature == lease->feature ||
                              pool.suits(stock, {}, request.feature);
    if (same_license && same_feature) {
      return lease;
    }
  }
  return nullptr;
}

Decision SeatTable::validate(const SeatRequest& request, const Moment& moment) {
  expire(moment, expiries_per_request);
  LiveLease* held = find_held(request, moment);
  if (held == nullptr && endings_.is_closed(request.holder())) {
    return Refusal{{"lease_lost", "this session was released for good; begin another"}, "unknown"};
  }
  if (held == nullptr || request.borrow_for || request.count.value_or(held->count) != held->count) {
    return check_out(request, held, moment);
  }
  Decision renewed = renew(*held, moment);
  const auto* refusal = std::get_if<Refusal>(&renewed);
  const bool lost_for_good = refusal != nullptr && refusal->error.code == "lease_lost";
  // One that lost its seat to a lower limit now asks like anyone else.
  return lost_for_good ? check_out(request, held, moment) : renewed;
}

Decision SeatTable::heartbeat(const SeatRequest& request, const Moment& moment) {
  if (LiveLease* held = find_held(request, moment)) {
    return renew(*held, moment);
  }
  const auto candidates =
      book_.pool(request.product).candidates(request.license_id, request.feature);
  return candidates ? endings_.lost(request) : Refusal{candidates.error()};
}

Result<bool> SeatTable::release(const SeatRequest& request, const Moment& moment) {
  Pool& pool = book_.pool(request.product);
  pool.queue().leave(request.holder());
  bool released = false;
  while (const LiveLease* lease = find_held(request, moment)) {
    const auto& license = pool.stock(lease->license_id).license;
    if (lease->borrowed_until && license && !license->terms().early_return) {
      return fail("denied",
                  "the license does not allow a borrowed seat to be returned early; it "
                  "comes back at {}",
                  format_time(borrow_end(*lease, moment)));
    }
    endings_.end(lease->id, LeaseChange::Kind::released, moment);
    released = true;
  }
  if (request.is_final && !request.session_id.empty()) {
    endings_.close_session(request.holder());
  }
  return released;
}

// Makes a lease, or changes the size or the borrow of one that is held. The old lease is taken out
// of the count while the new one is placed, and put back if that fails.
Decision SeatTable::check_out(const SeatRequest& request, LiveLease* held, const Moment& moment) {
  if (held == nullptr && book_.pool(request.product).rules().linger) {
    const auto lingering =
        book_.held_by(Endings::lingering_holder(request.product, request.client));
    held = lingering.empty() ? nullptr : lingering.front();
  }
  std::optional<LiveLease> before;
  if (held != nullptr) {
    before = book_.remove(held->id);
  }
  const bool is_new = !before || before->lingering;
  LiveLease wanted = before.value_or(LiveLease());
  if (!before) {
    // Following the clock keeps ids from coming round again after a restart.
    wanted.id = std::max(last_id_ + 1, (moment.now.time_since_epoch().count() << 20) +
                                           (moment.uptime.count() % 1024 << 10));
    while (book_.find(wanted.id) != nullptr) {
      ++wanted.id;
    }
    wanted.granted_at = moment.now;
  }
  if (is_new) {
    wanted.holder = request.holder();
    wanted.product = request.product;
    wanted.asked_license = request.license_id;
    wanted.feature = request.feature;
    wanted.client = request.client;
    wanted.longest_lifetime = Seconds(0);
    wanted.deadline = moment.uptime;
    wanted.lingering = false;
  }
  wanted.count = request.count.value_or(is_new ? 1 : wanted.count);
  if (before && before->borrowed_until) {
    wanted.count = std::max(wanted.count, before->count);  // the borrowed token is still out there
  }

  const auto stock = choose_stock(book_.pool(request.product), request, wanted,
                                  before && !before->is_surplus ? &*before : nullptr, moment);
  if (!stock) {
    if (before) {
      book_.add(*before);
    }
    return refuse_or_queue(request, wanted, stock.error(), moment);
  }

  const LicenseView& license = *(*stock)->license;
  Seconds lifetime = lifetime_for(license);
  if (request.borrow_for) {
    lifetime = std::min(*request.borrow_for, license.standing.degrades_at() - moment.now);
    extend_borrow(wanted, lifetime, moment);
  } else {
    wanted.longest_lifetime = std::max(wanted.longest_lifetime, lifetime);
    wanted.deadline = std::max(wanted.deadline, moment.uptime + lifetime + clock_margin);
  }
  wanted.license_id = license.id();
  wanted.is_surplus = false;
  if (before && before->count != wanted.count) {
    changes_.push_back({Kind::resized, static_cast<const Lease&>(*before), moment.now});
    wanted.granted_at = moment.now;
  }
  last_id_ = before ? last_id_ : wanted.id;
  book_.pool(request.product).queue().leave(wanted.holder);
  LiveLease& lease = book_.add(std::move(wanted));
  changes_.push_back(
      {request.borrow_for ? Kind::borrowed : (is_new ? Kind::granted : Kind::updated),
       static_cast<const Lease&>(lease), moment.now});

  Grant grant = hand_out(lease, lifetime);
  grant.kind = request.borrow_for ? protocol::LeaseKind::borrowed : protocol::LeaseKind::floating;
  grant.is_new = is_new;
  if (before) {
    grant.replaced = static_cast<const Lease&>(*before);
  }
  return grant;
}

Refusal SeatTable::refuse_or_queue(const SeatRequest& request, const Lease& wanted,
                                   const Error& error, const Moment& moment) {
  Pool& pool = book_.pool(request.product);
  const auto candidates = pool.candidates(request.license_id, request.feature);
  const bool could_wait = request.queue && error.code == "no_seats" && candidates &&
                          pool.could_ever_fit(wanted, *candidates);
  const auto place = could_wait ? pool.queue().wait(request, wanted.count, moment) : std::nullopt;
  if (place) {
    return {fail("queued", "{}; you are number {} in the queue", error.message, place->position),
            "", place->position, place->retry_in};
  }
  if (request.queue) {
    pool.queue().leave(wanted.holder);
  }
  return {.error = error,
          .retry_in = error.code == "no_seats" ? std::clamp(lifetime_ / 3, Seconds(1), Seconds(30))
                                               : Seconds(0)};
}

Decision SeatTable::renew(LiveLease& lease, const Moment& moment) {
  const auto stock = stock_for_renewal(book_.pool(lease.product), lease, moment);
  if (!stock) {
    return Refusal{stock.error(), stock.error().code == "lease_lost" ? "expired" : ""};
  }
  const bool moves = (*stock)->license_id != lease.license_id;
  Seconds lifetime = lifetime_for(*(*stock)->license);
  if (!moment.can_write && lease.longest_lifetime > Seconds(0)) {
    lifetime = std::min(lifetime, lease.longest_lifetime);
  }
  lease.deadline = std::max(lease.deadline, moment.uptime + lifetime + clock_margin);
  if (!moves && lifetime <= lease.longest_lifetime) {
    return hand_out(lease, lifetime);
  }
  LiveLease changed = book_.remove(lease.id);
  Lease before = static_cast<const Lease&>(changed);
  changed.license_id = (*stock)->license_id;
  changed.longest_lifetime = std::max(changed.longest_lifetime, lifetime);
  changed.is_surplus = false;
  changes_.push_back(
      {moves ? Kind::moved : Kind::updated, static_cast<const Lease&>(changed), moment.now});
  Grant grant = hand_out(book_.add(std::move(changed)), lifetime);
  grant.replaced = std::move(before);
  return grant;
}

Grant SeatTable::hand_out(LiveLease& lease, Seconds lifetime) {
  const Stock& stock = book_.pool(lease.product).stock(lease.license_id);
  Grant grant{.lease_id = lease.id,
              .license = stock.license,
              .count = lease.count,
              .lifetime = lifetime,
              .handout = ++lease.handouts};
  if (auto warning = limits_.warning_for(stock)) {
    grant.warnings.push_back(std::move(*warning));
  }
  if (book_.has_clone(lease)) {
    grant.warnings.push_back({"duplicate_device",
                              "This device id is also in use under another host name. If the "
                              "machine was cloned, give it a machine id of its own."});
  }
  return grant;
}

}  // namespace leasehold::site
