#include "client/core/holding.hpp"

#include <algorithm>

#include "common/base/text.hpp"

namespace leasehold::client {

Holding Holding::of(const protocol::VerifiedLease& lease, Uptime since) {
  const protocol::LeaseToken& token = lease.token;
  const protocol::Terms& terms = lease.entitlement.terms;
  return {.kind = holding_kind_name.parse(protocol::lease_kind_name(token.kind))
                      .value_or(HoldingKind::floating),
          .mode = token.mode,
          .license_id = token.license_id,
          .lease_id = token.lease_id,
          .count = token.count,
          .counting = terms.counting,
          .plan = terms.plan,
          .customer = terms.org_id,
          .valid_until = terms.valid_until,
          .features = terms.features,
          .ends = since + token.lifetime};
}

bool Holding::has_feature(const std::string& name) const {
  return protocol::Terms{.features = features}.has_feature(name);
}

Status Holding::satisfies(const Want& want) const {
  if (!want.feature.empty() && !has_feature(want.feature)) {
    return fail("feature_not_licensed", "the license does not have the feature '{}'", want.feature);
  }
  if (count < want.count) {
    return fail("no_seats", "it is for {}, and {} are needed", count_of(count, "seat"), want.count);
  }
  return {};
}

Json Holding::to_json(Uptime now) const {
  const auto text_or_null = [](const std::string& text) {
    return text.empty() ? Json() : Json(text);
  };
  const auto present = mode_at(now);
  return Json::object(
      {{"kind", holding_kind_name(kind)},
       {"mode", present ? protocol::mode_name(*present) : "none"},
       {"license_id", license_id},
       {"lease_id", text_or_null(lease_id)},
       {"server", text_or_null(server)},
       {"count", count},
       {"plan", plan},
       {"customer", customer},
       {"valid_until", valid_until},
       {"expires_in",
        ends ? Json(std::chrono::floor<Seconds>(std::max(*ends - now, Uptime(0)))) : Json()},
       {"features", protocol::features_to_json(features)},
       {"warnings", Json::array_of(warnings, [](const auto& each) { return each.to_json(); })},
       {"trial", trial}});
}

Trouble trouble_of(const Error& error) {
  static constexpr std::pair<std::string_view, Trouble> known[] = {
      {"no_seats", Trouble::no_seat},
      {"queued", Trouble::no_seat},
      {"unverifiable", Trouble::unverifiable},
      {"unreachable", Trouble::unreachable},
      {"standby", Trouble::unreachable},
      {"storage_failed", Trouble::unreachable},
      {"rate_limited", Trouble::unreachable},
      {"config", Trouble::invalid},
      {"usage", Trouble::invalid},
      {"bad_key", Trouble::invalid},
      {"cancelled", Trouble::cancelled},
      {"file", Trouble::failed},
      {"damaged", Trouble::failed},
      {"newer_format", Trouble::failed},
      {"internal", Trouble::failed}};
  for (const auto& [code, trouble] : known) {
    if (code == error.code) {
      return trouble;
    }
  }
  return Trouble::refused;
}

}  // namespace leasehold::client
