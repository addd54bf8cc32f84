#include "daemon/site/trust/license_views.hpp"

#include <algorithm>

#include "common/base/time_text.hpp"
#include "common/crypto/digest.hpp"
#include "common/protocol/lease_token.hpp"
#include "daemon/site/trust/precedence.hpp"

namespace leasehold::site {
namespace {

struct Choice {
  const protocol::Bundle* bundle;
  const protocol::Entitlement* entitlement;
  bool is_disputed = false;  // the newest bundle has lost something of it
};

// What is in dispute runs out its grace. After that, older terms are better than no seats.
void weigh(Choice& choice, const Choice& earlier, Time now) {
  if (!has_later_term(*earlier.entitlement, *choice.entitlement)) {
    return;
  }
  const auto state_of = [&](const Choice& each) {
    return protocol::standing_of(*each.entitlement, now).state;
  };
  if (state_of(earlier) <= std::max(protocol::State::urgent, state_of(choice))) {
    choice = earlier;
  }
  choice.is_disputed = true;
}

std::vector<Choice> choose_entitlements(const Holdings& holdings, const std::string& key_id,
                                        Time now) {
  std::vector<Holdings::Bundle> bundles{holdings.bundle};
  bundles.insert(bundles.end(), holdings.earlier_bundles.begin(), holdings.earlier_bundles.end());
  std::vector<Choice> choices;
  for (const Holdings::Bundle& bundle : bundles) {
    const bool is_earlier = bundle != holdings.bundle;
    for (const protocol::Entitlement& entitlement : bundle->entitlements) {
      if (entitlement.site_key.id() != key_id || (is_earlier && holdings.has_left(entitlement))) {
        continue;
      }
      const Choice offer{bundle.get(), &entitlement, is_earlier};
      const auto same = std::ranges::find_if(choices, [&](const Choice& each) {
        return is_earlier && each.entitlement->license_id == entitlement.license_id;
      });
      if (same == choices.end()) {
        choices.push_back(offer);
      } else if (holdings.has_left(*same->entitlement)) {
        *same = offer;
      } else {
        weigh(*same, offer, now);
      }
    }
  }
  return choices;
}

// What all the lists that are held come to, for these licenses.
protocol::RevocationList stops_among(const Holdings& holdings,
                                     std::span<const protocol::Entitlement> own) {
  using As = protocol::Listing::As;
  protocol::RevocationList stops;
  if (holdings.is_superseded()) {
    stops.superseded.push_back(holdings.bundle->site_id);
  }
  for (const protocol::Entitlement& entitlement : own) {
    const As as = holdings.listing_of(entitlement.license_id).as;
    if (as != As::free || holdings.has_left(entitlement)) {
      (as == As::revoked ? stops.revoked : stops.suspended).push_back(entitlement.license_id);
    }
  }
  std::ranges::sort(stops.revoked);
  std::ranges::sort(stops.suspended);
  return stops;
}

// A license that had started by the vendor's clock does not wait for the site's, unless it takes
// over from another.
Time time_to_judge(const protocol::Entitlement& entitlement,
                   std::span<const protocol::Entitlement> own, Time now) {
  const protocol::Terms& terms = entitlement.terms;
  const bool takes_over = std::ranges::any_of(
      own, [&](const auto& other) { return protocol::follows(terms, other.terms); });
  return terms.valid_from <= entitlement.signed_at && !takes_over ? std::max(now, terms.valid_from)
                                                                  : now;
}

}  // namespace

std::vector<LicenseView> license_views(const Holdings& holdings, const std::string& key_id,
                                       Time now) {
  const std::vector<Choice> choices = choose_entitlements(holdings, key_id, now);
  std::vector<protocol::Entitlement> own;
  own.reserve(choices.size());
  for (const Choice& choice : choices) {
    own.push_back(*choice.entitlement);
  }
  const protocol::RevocationList stops = stops_among(holdings, own);

  std::vector<LicenseView> views;
  for (const Choice& choice : choices) {
    const protocol::Entitlement& entitlement = *choice.entitlement;
    const auto found = choice.bundle->notes.find(entitlement.license_id);
    const auto note = found != choice.bundle->notes.end() ? found->second : protocol::LicenseNote();
    const std::string& keys = choice.bundle->keys.compact;
    LicenseView view{.entitlement = entitlement,
                     .standing = protocol::standing_of(
                         entitlement, time_to_judge(entitlement, own, now), &stops, own),
                     .keys = keys,
                     .entitlement_hash = crypto::sha256_base64url(entitlement.compact),
                     .chain_id = protocol::chain_id_of(entitlement.compact, keys),
                     .features_json = protocol::features_to_json(entitlement.terms.features).dump(),
                     .masked_key = note.masked_key,
                     .reason = note.reason,
                     .free_move_at = note.free_move_at > now ? note.free_move_at : std::nullopt,
                     .is_disputed = choice.is_disputed};
    if (holdings.has_left(entitlement)) {
      view.standing.state = protocol::State::superseded;
    }
    if (view.is_disputed && view.standing.state <= protocol::State::locked) {
      view.standing.warnings.push_back(
          {"vendor_behind",
           fmt::format(
               "The vendor's last reply lacks the {} license, or its latest terms, as when the "
               "vendor has restored a backup. Seats work in full until {}. Ask the vendor to "
               "recover it, and sync again.",
               entitlement.terms.product, format_time(view.standing.degrades_at()))});
    }
    views.push_back(std::move(view));
  }
  return views;
}

}  // namespace leasehold::site
