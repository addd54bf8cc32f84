#include "client/core/site_session.hpp"

#include "common/base/text.hpp"
#include "common/crypto/digest.hpp"

namespace leasehold::client {
namespace {

Result<std::string> site_device_id(const Setup& setup) {
  // Otherwise a new trial would be one variable away.
  const bool machine_alone = setup.want.trial && !setup.machine.machine_id().empty();
  return device_id_for(fmt::format("{}:{}", setup.want.root.id(), setup.want.product),
                       setup.machine, machine_alone ? "" : setup.preferences.device_id,
                       setup.state());
}

std::vector<protocol::Warning> read_warnings(Fields answer) {
  std::vector<protocol::Warning> warnings;
  for (Fields each : answer.objects("warnings")) {
    warnings.push_back({printable(each.text_or("code")), printable(each.text_or("message"))});
  }
  return warnings;
}

}  // namespace

SiteSession::SiteSession(const Setup& setup)
    : setup_(setup),
      link_(setup.preferences, setup.machine.clock),
      lasting_id_(site_device_id(setup)),
      device_id_(lasting_id_ ? *lasting_id_ : crypto::random_id("temporary")),
      self_(Json::object({{"device_id", device_id_},
                          {"product", setup.want.product},
                          {"license_id", setup.preferences.license_id},
                          {"feature", setup.want.feature},
                          {"hostname", setup.machine.host_name()},
                          {"user", setup.user()},
                          {"os", system_name()},
                          {"app_version", setup.want.app_version}})) {}

Json SiteSession::body_for(const std::string& session_id) const {
  return Json(self_).set("session_id", session_id);
}

Result<SiteGrant> SiteSession::ask_for_grant(SiteCall call, HoldingKind kind,
                                             const protocol::LeaseChain& known,
                                             const Errand& errand) {
  SiteGrant grant{.nonce = crypto::random_token()};
  call.body.set("nonce", grant.nonce);
  call.accept = [&](const SiteReply& reply) -> Status {
    Fields answer(reply.body);
    grant.chain = {answer.text("token"), answer.text_or("entitlement", known.entitlement),
                   answer.text_or("keys", known.keys)};
    LEASEHOLD_CHECK(answer.status());
    LEASEHOLD_TRY(lease, protocol::verify_lease(grant.chain, setup_.want.root,
                                                {setup_.want.product, device_id_, grant.nonce}));
    // Whatever stands between here and the site could have asked it for less.
    grant.holding = Holding::of(lease, reply.asked_at);
    if (grant.holding.kind != kind) {
      return fail("wrong_kind", "the token is for a {} seat",
                  holding_kind_name(grant.holding.kind));
    }
    if (kind == HoldingKind::trial) {
      grant.holding.count = setup_.want.count;
      grant.holding.trial = answer.raw("trial");
    }
    grant.holding.server = reply.server;
    grant.holding.warnings = read_warnings(answer);
    grant.asked_at = reply.asked_at;
    grant.lifetime = lease.token.lifetime;
    grant.issued_at = lease.token.issued_at;
    return grant.holding.satisfies(setup_.want);
  };
  LEASEHOLD_CHECK(link_.ask(call, errand));
  if (!lasting_id_) {
    grant.holding.warnings.push_back({"temporary_device_id", lasting_id_.error().message});
  }
  return grant;
}

Result<SiteGrant> SiteSession::validate(const Request& request, const Errand& errand) {
  const bool trial = setup_.want.trial && !request.borrow_for;
  if (trial || request.borrow_for) {
    LEASEHOLD_CHECK(lasting_id_);
  }
  Json body = body_for(request.session_id);
  body.set("count", setup_.want.count)
      .set("queue", request.queue)
      .set("borrow_for", request.borrow_for);
  const HoldingKind seat = request.borrow_for ? HoldingKind::borrowed : HoldingKind::floating;
  return ask_for_grant({.path = trial ? "/trial/validate" : "/license/validate",
                        .body = std::move(body),
                        .shop_around = true,
                        .except = request.except,
                        .queued = request.queued,
                        .unanswered = request.unanswered},
                       trial ? HoldingKind::trial : seat, {}, errand);
}

Result<SiteGrant> SiteSession::heartbeat(const std::string& session_id,
                                         const protocol::LeaseChain& chain, const Errand& errand) {
  Json body = body_for(session_id);
  body.set("chain_id", protocol::chain_id_of(chain.entitlement, chain.keys));
  return ask_for_grant({.path = "/license/heartbeat", .body = std::move(body)},
                       HoldingKind::floating, chain, errand);
}

Status SiteSession::release(const std::string& session_id, const Errand& errand, Tell tell) {
  // Without these two, a session's lease is released whatever it was taken for.
  const Json body =
      body_for(session_id).erase("feature").erase("license_id").set("final", tell == Tell::all);
  const auto accept = [](const SiteReply& reply) {
    return Fields(reply.body).has("released") ? Status()
                                              : fail("malformed", "it does not confirm a release");
  };
  const auto is_enough = [tell](const SiteReply& reply) {
    return tell == Tell::until_found && Fields(reply.body).flag_or("released", false);
  };
  LEASEHOLD_CHECK(link_.ask({.path = "/license/release",
                             .body = body,
                             .accept = accept,
                             .tell_all = tell != Tell::first,
                             .is_enough = is_enough,
                             .skips_silent = tell == Tell::until_found},
                            errand));
  return {};
}

Result<Usage> SiteSession::report_usage(const std::string& metric, int64_t value,
                                        const Errand& errand) {
  LEASEHOLD_CHECK(lasting_id_);  // each new id would be added to the total for good
  Usage usage;
  const auto accept = [&](const SiteReply& reply) {
    Fields answer(reply.body);
    const auto verdict = protocol::verdict_name.parse(answer.text("verdict"));
    if (!verdict) {
      answer.reject("verdict", "is unknown");
    }
    usage = {verdict.value_or(protocol::Verdict::blocked), answer.integer("total"),
             answer.integer("limit"), answer.integer("hard_limit")};
    return answer.status();
  };
  const Json body = Json(self_).set("metric", metric).set("value", value);
  LEASEHOLD_CHECK(link_.ask({"/license/usage", body, accept}, errand));
  return usage;
}

}  // namespace leasehold::client
