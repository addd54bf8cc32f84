#include "daemon/site/api/seat_messages.hpp"

#include "common/base/text.hpp"
#include "common/base/time_text.hpp"
#include "daemon/site/api/answers.hpp"

namespace leasehold::site {

SeatCall read_seat_call(Fields& fields, const http::Peer& peer) {
  const auto name = [&](std::string_view field) {
    std::string text = fields.text_or(field);
    if (text.size() > max_name_bytes) {
      fields.reject(field, fmt::format("must be at most {} bytes", max_name_bytes));
    } else if (text.find('\0') != std::string::npos) {
      fields.reject(field, "must not hold a NUL character");
    }
    return text;
  };
  SeatCall call{.request = {.client = {name("device_id"), name("hostname"), name("user"),
                                       name("os"), name("app_version"), peer.client},
                            .session_id = name("session_id"),
                            .product = name("product"),
                            .license_id = name("license_id"),
                            .org_id = name("org_id"),
                            .feature = name("feature"),
                            .queue = fields.flag_or("queue", false),
                            .is_final = fields.flag_or("final", false)},
                .nonce = name("nonce"),
                .chain_id = name("chain_id")};
  SeatRequest& request = call.request;
  if (fields.has("count")) {
    request.count = fields.integer("count", 1, protocol::max_seats);
  }
  if (fields.has("borrow_for")) {
    request.borrow_for =
        Seconds(fields.integer("borrow_for", 1, Seconds(protocol::max_term_days).count()));
  }
  if (trim(request.client.device_id).empty()) {
    fields.reject("device_id", "is missing or empty");
  }
  if (request.product.empty() && request.license_id.empty()) {
    fields.reject("product", "is missing; give it, or 'license_id' with 'org_id'");
  }
  if (request.product.empty() && request.org_id.empty()) {
    fields.reject("org_id", "is missing; it must come with 'license_id'");
  }
  return call;
}

JsonWriter write_grant(const Grant& grant, const Overview& overview, const std::string& device_id,
                       const std::string& nonce, bool with_chain) {
  const LicenseView& license = *grant.license;
  const protocol::LeaseToken token{.site_id = license.entitlement.site_id,
                                   .product = license.terms().product,
                                   .lease_id = format_lease_id(grant.lease_id),
                                   .license_id = license.id(),
                                   .device_id = device_id,
                                   .nonce = nonce,
                                   .entitlement_hash = license.entitlement_hash,
                                   .mode = license.standing.mode(),
                                   .kind = grant.kind,
                                   .count = grant.count,
                                   .issued_at = overview.wall,
                                   .lifetime = grant.lifetime};
  std::vector<protocol::Warning> warnings;
  for (const auto* list : {&license.standing.warnings, &grant.warnings, &overview.warnings}) {
    warnings.insert(warnings.end(), list->begin(), list->end());
  }
  JsonWriter answer(with_chain ? 4096 : 1024);
  answer.json("valid", "true")
      .text("lease_id", token.lease_id)
      .text("license_id", token.license_id)
      .text("mode", protocol::mode_name(token.mode))
      .text("state", protocol::state_name(license.standing.state))
      .number("count", grant.count)
      .number("expires_in", grant.lifetime.count())
      .number("heartbeat_in", std::max<int64_t>(grant.lifetime.count() / 3, 1))
      .json("features", license.features_json)
      .json("warnings", warnings.empty() ? "[]" : warnings_to_json(warnings).dump())
      .text("token", token.sign(*overview.facts.signer))
      .text("chain_id", license.chain_id);
  if (with_chain) {
    answer.text("entitlement", license.entitlement.compact).text("keys", license.keys);
  }
  if (grant.kind == protocol::LeaseKind::borrowed) {
    answer.text("borrowed_until", format_time(overview.now + grant.lifetime));
  }
  return answer;
}

http::Response refusal_response(const Refusal& refusal) {
  Json more = Json::object();
  if (!refusal.cause.empty()) {
    more.set("cause", refusal.cause);
  }
  if (refusal.position > 0) {
    more.set("position", refusal.position).set("retry_in", refusal.retry_in);
  }
  http::Response response = refuse(refusal.error, std::move(more));
  if (refusal.retry_in > Seconds(0)) {
    response.headers.emplace_back("Retry-After", std::to_string(refusal.retry_in.count()));
  }
  return response;
}

}  // namespace leasehold::site
