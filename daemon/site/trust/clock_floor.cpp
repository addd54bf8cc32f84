#include "daemon/site/trust/clock_floor.hpp"

#include <algorithm>

#include "common/protocol/terms.hpp"

namespace leasehold::site {

ClockFloor ClockFloor::read(Fields fields) {
  constexpr int64_t most = 1'000'000'000'000'000;
  const auto milliseconds = [](Fields& from, const char* name) {
    return Milliseconds(from.integer_or(name, 0, -most, most));
  };
  ClockFloor floor;
  floor.running_ = milliseconds(fields, "running_ms");
  if (fields.has("origin_ms")) {
    floor.origin_ = milliseconds(fields, "origin_ms");
  }
  if (fields.has("agreed_ms")) {
    floor.agreed_ = {milliseconds(fields, "agreed_ms"), milliseconds(fields, "agreed_seen_at_ms")};
  }
  for (Fields& lead : fields.objects("leads")) {
    floor.leads_.push_back({milliseconds(lead, "origin_ms"), milliseconds(lead, "seen_at_ms")});
  }
  return *fields.finish(std::move(floor));
}

Json ClockFloor::to_json() const {
  return Json::object({{"running_ms", running_.count()},
                       {"origin_ms", origin_ ? Json(origin_->count()) : Json()},
                       {"agreed_ms", agreed_ ? Json(agreed_->origin.count()) : Json()},
                       {"agreed_seen_at_ms", agreed_ ? Json(agreed_->seen_at.count()) : Json()},
                       {"leads", Json::array_of(leads_, [](const Lead& lead) {
                          return Json::object({{"origin_ms", lead.origin.count()},
                                               {"seen_at_ms", lead.seen_at.count()}});
                        })}});
}

void ClockFloor::advance(Milliseconds elapsed, PreciseTime wall) {
  constexpr Seconds least_lead{2};
  constexpr size_t most_leads = 64;
  running_ += std::max(elapsed, Milliseconds(0));
  if (!origin_) {
    return;
  }
  // A lead counts only as far as the wall clock has kept it all along.
  const Milliseconds wall_origin = wall.time_since_epoch() - running_;
  Milliseconds highest = *origin_;
  std::vector<Lead> kept;
  for (Lead lead : leads_) {
    lead.origin = std::min(lead.origin, wall_origin);
    if (lead.origin <= highest) {
      continue;
    }
    highest = lead.origin;
    if (running_ - lead.seen_at >= adoption_delay) {
      origin_ = lead.origin;
    } else {
      kept.push_back(lead);
    }
  }
  if (wall_origin > highest + least_lead && kept.size() < most_leads) {
    kept.push_back({wall_origin, running_});
  }
  leads_ = std::move(kept);
}

void ClockFloor::raise_to(Time signed_time) {
  const Milliseconds origin = signed_time.time_since_epoch() - running_;
  origin_ = std::max(origin_.value_or(origin), origin);
}

void ClockFloor::witness(Time signed_time, Time wall) {
  const Time both = signed_time <= wall + protocol::clock_tolerance ? signed_time : wall;
  raise_to(allows(wall) ? both : signed_time);
  const Milliseconds origin = both.time_since_epoch() - running_;
  if (!agreed_ || origin > agreed_->origin) {
    agreed_ = {origin, running_};
  }
  is_exact_ = is_exact_ || std::chrono::abs(signed_time - wall) <= protocol::clock_tolerance;
}

void ClockFloor::lower_by_reply(Time signed_time, Milliseconds running_at_request) {
  // The signed time is cut to the second.
  Milliseconds origin =
      signed_time.time_since_epoch() + Seconds(1) - std::min(running_at_request, running_);
  if (agreed_ && agreed_->seen_at >= running_at_request) {
    origin = std::max(origin, agreed_->origin);
  } else if (agreed_) {
    agreed_->origin = std::min(agreed_->origin, origin);
  }
  if (origin_ && *origin_ > origin) {
    is_exact_ = is_exact_ && *origin_ <= origin + protocol::clock_tolerance;
    origin_ = origin;
    leads_.clear();
  }
}

Time ClockFloor::agreed() const {
  return agreed_ ? Time(std::chrono::floor<Seconds>(agreed_->origin + running_)) : Time();
}

bool ClockFloor::allows(Time wall) const {
  return origin_ && wall + protocol::clock_tolerance >= value();
}

Time ClockFloor::value() const {
  return origin_ ? Time(std::chrono::floor<Seconds>(*origin_ + running_)) : Time();
}

}  // namespace leasehold::site
