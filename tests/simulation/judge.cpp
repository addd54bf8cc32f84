#include "tests/simulation/judge.hpp"

#include <algorithm>

#include "common/base/time_text.hpp"
#include "daemon/cloud/store/versions.hpp"

namespace leasehold::simulation {

Json claims_of(std::string_view compact) { return crypto::Jws::parse(compact)->claims(); }

void Judge::hear_list(Memory& memory, const Json& list) {
  Fields fields(list);
  const protocol::Versions changed = protocol::read_versions(fields.object("changed"));
  for (const std::string& id : fields.texts("revoked")) {
    memory.ended.insert(id);
  }
  for (const std::string& id : fields.texts("superseded")) {
    if (!changed.contains(id)) {  // otherwise it only unpaired, and may pair again
      memory.ended.insert(id);
    }
  }
  for (const std::string& id : fields.texts("suspended")) {
    int& at = memory.suspended_at[id];
    at = std::max(at, history_.made_at(id, cloud::status_fact, changed.at(id)));
  }
  for (const auto& [id, version] : protocol::read_versions(fields.object("left"))) {
    memory.left[id] = std::max(memory.left[id], version);
  }
  // A site need not remember what it overhears of others.
  const auto is_others = [&](const std::string& id) { return !memory.own.contains(id); };
  std::erase_if(memory.ended, is_others);
  std::erase_if(memory.suspended_at, [&](const auto& entry) { return is_others(entry.first); });
  std::erase_if(memory.left, [&](const auto& entry) { return is_others(entry.first); });
}

void Judge::hear_reply(size_t site, const Document& document) {
  Memory& memory = memories[site];
  Fields reply(document.claims);
  Fields list(document.list);
  const std::string site_id = reply.text("site_id");
  if (site_id != memory.site_id) {
    memory.own.erase(std::exchange(memory.site_id, site_id));
    memory.own.insert(site_id);
    memory.full_seats.clear();
  }
  for (const std::string& compact : reply.texts("entitlements")) {
    const Json claims = claims_of(compact);
    Fields entitlement(claims);
    const Sale& sale = *history_.find(entitlement.text("license_id"));
    memory.own.insert(sale.id);
    for (auto& [holder, token] : tokens_) {
      if (token.license_id == sale.id && document.reported.contains(token.number) &&
          lent_by_.at(token.number) != site && !reply.flag_or("unpaired", false) &&
          !memory.may_have_unpaired) {
        tally_["borrows carried to another site"] += token.counts_at.insert(site).second ? 1 : 0;
      }
    }
    // A reply from a vendor that has lost a move, a stop or the end of one promises nothing.
    const bool is_informed = entitlement.object("versions").integer_or(protocol::site_fact, 0) ==
                                 history_.latest(sale.id, protocol::site_fact) &&
                             list.object("changed").integer_or(sale.id, 0) ==
                                 history_.latest(sale.id, cloud::status_fact) &&
                             list.object("changed").integer_or(site_id, 0) ==
                                 history_.latest(site_id, cloud::status_fact);
    if (!is_informed || memory.may_have_unpaired ||
        !history_.is_meant_to_lend(sale, site_id, document.deed)) {
      continue;
    }
    const protocol::Terms terms = protocol::Terms::read(entitlement);
    const Time signed_at =
        std::min(protocol::read_numeric_date(entitlement, "iat"), document.true_time);
    const Time until =
        std::min<Time>(signed_at + terms.grace, *terms.valid_until + terms.expiry_grace);
    Memory::Promise& promise = memory.full_seats[sale.id];
    if (until > promise.until || !history_.is_meant_to_lend(sale, promise.site_id, promise.since)) {
      promise = {site_id, document.deed, until};
    }
  }
}

void Judge::hear(size_t site, const Document& document, Seconds site_clock_error) {
  Memory& memory = memories[site];
  const bool is_own_clock_wrong = site_clock_error != Seconds(0);
  const bool is_first = !std::exchange(memory.has_floor, true);
  memory.was_misled =
      memory.was_misled || is_own_clock_wrong || (is_first && document.clock_error > Seconds(0));
  if (is_own_clock_wrong && document.clock_error != Seconds(0)) {
    memory.was_fooled = true;
    excuse_tokens(site);
  }
  if (document.claims != Json()) {
    hear_reply(site, document);
  }
  hear_list(memory, document.list);
}

void Judge::excuse_tokens(size_t site) {
  for (auto& [holder, token] : tokens_) {
    token.counts_at.erase(site);
  }
}

void Judge::roll_back(size_t site, const Memory& memory) {
  memories[site] = memory;
  excuse_tokens(site);
}

void Judge::check_not_stopped(const Lent& lent) {
  const Memory& memory = memories[lent.site];
  Fields token(lent.token);
  const Sale& sale = *history_.find(token.text("license_id"));
  const auto breach = [&](const char* why) {
    return Breach("stopped",
                  fmt::format("site {} lent {}, although {}", lent.site, sale.product, why));
  };
  if (memory.has_unpaired) {
    throw breach("it has unpaired");
  }
  if (history_.is_evidence_void()) {
    return;
  }
  if (memory.ended.contains(sale.id) || memory.ended.contains(token.text("iss"))) {
    throw breach("it has heard of a revocation or of its own end");
  }
  if (history_.is_beyond_recovery(sale.id)) {
    return;
  }
  if (memory.suspended_at.contains(sale.id) && memory.suspended_at.at(sale.id) > sale.resumed_at) {
    throw breach("it has heard of a suspension");
  }
  if (lent.entitlement != Json() &&
      Fields(lent.entitlement).object("versions").integer_or(protocol::site_fact, 0) <
          protocol::version_of(memory.left, sale.id)) {
    throw breach("it has heard that the license has left");
  }
}

void Judge::check_not_oversold(const Lent& lent, Time now,
                               const std::function<bool(const Token&)>& still_works) {
  const std::string license_id = Fields(lent.token).text("license_id");
  std::set<size_t> holders{lent.workstation};
  for (const auto& [holder, token] : tokens_) {
    if (token.license_id == license_id && token.ends > now && token.counts_at.contains(lent.site) &&
        !holders.contains(token.workstation) && (!token.is_borrowed || still_works(token))) {
      holders.insert(token.workstation);
    }
  }
  tally_["grants beside other holders"] += holders.size() > 1 ? 1 : 0;
  const int64_t seats = Fields(lent.entitlement).integer("seats");
  if (std::ssize(holders) > seats) {
    throw Breach(
        "oversold",
        fmt::format("site {} lent {} to workstation {}, so {} hold tokens for its {} seats",
                    lent.site, history_.find(license_id)->product, lent.workstation, holders.size(),
                    seats));
  }
}

void Judge::check_trial(const Lent& lent) {
  const std::string name =
      fmt::format("{} {}", Fields(lent.token).text("license_id"), lent.workstation);
  ++tally_["trials"];
  if (++memories[lent.site].trial_uses[name] > Fields(lent.entitlement).integer("trial_uses")) {
    throw Breach("trial", fmt::format("site {} gave workstation {} one use too many", lent.site,
                                      lent.workstation));
  }
}

bool Judge::owes_full_seats(size_t site, const Sale& sale, Time now) const {
  const Memory& memory = memories[site];
  const auto promise = memory.full_seats.find(sale.id);
  return promise != memory.full_seats.end() && !memory.was_misled &&
         memory.run_under_wrong_clock < Hours(23) && now + Minutes(10) < promise->second.until &&
         !history_.is_beyond_recovery(sale.id) &&
         !history_.is_beyond_recovery(promise->second.site_id) &&
         history_.is_meant_to_lend(sale, promise->second.site_id, promise->second.since);
}

void Judge::hand(const std::string& holder, const Lent& lent, Time ends) {
  Fields claims(lent.token);
  Token token{static_cast<int>(lent_by_.size()), claims.text("license_id"), lent.workstation,
              claims.text("kind") == "borrowed", ends};
  if (!memories[lent.site].was_fooled) {
    token.counts_at.insert(lent.site);
  }
  lent_by_[token.number] = lent.site;
  tokens_[holder] = std::move(token);
}

std::map<int, std::string> Judge::borrowed_from(size_t site) const {
  std::map<int, std::string> numbers;
  for (const auto& [holder, token] : tokens_) {
    if (token.is_borrowed && lent_by_.at(token.number) == site && token.counts_at.contains(site)) {
      numbers[token.number] = token.license_id;
    }
  }
  return numbers;
}

}  // namespace leasehold::simulation
