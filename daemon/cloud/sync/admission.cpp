#include <algorithm>

#include "common/protocol/license_key.hpp"
#include "daemon/cloud/sync/visit.hpp"

namespace leasehold::cloud {
namespace {

constexpr int64_t automatic_moves_a_year = 2;
constexpr Days longest_grace_for_automatic_move{30};

int64_t moves_in_last_year(Work& work, const License& license) {
  return std::ranges::count_if(pairings_of(work.database, license.id), [&](const Pairing& pairing) {
    return pairing.is_move && pairing.at > work.now - Days(365);
  });
}

// `named` is the license whose key was given, and `moving` all that would move with it.
Status check_move(Work& work, const License& named, const std::vector<License>& moving) {
  if (std::ranges::any_of(moving, &License::migration_approved)) {
    return {};
  }
  for (const License& license : moving) {
    std::string why;
    if (moves_in_last_year(work, license) >= automatic_moves_a_year) {
      why = "the license has already moved twice within a year";
    } else if (!license.site_id.empty() && license.terms.grace > longest_grace_for_automatic_move) {
      why =
          fmt::format("the old site did not unpair, and with {} days of grace may still be running",
                      license.terms.grace.count());
    } else {
      continue;
    }
    work.audit("migration_waiting", named.id, named.site_id, why);
    return fail("migration_limit",
                "this move needs the vendor's approval, as {}. Once the vendor has run "
                "'leasehold-cloud approve-migration {}', try again",
                why, named.id);
  }
  return {};
}

// Stores a new site, or brings back one that had unpaired.
void welcome(Visit& visit) {
  if (visit.site.status != SiteStatus::active) {
    visit.site.status = SiteStatus::active;
    visit.site.ended_at.reset();
    // It starts again as this one machine, and any others are enrolled anew.
    visit.site.cluster_id.clear();
    remove_nodes(visit.work.database, visit.site.id);
    bump_revocations(visit.work.database, visit.work.precise_now);
  }
  visit.is_other_machine = false;
  save_site(visit.work.database, visit.site);
  save_node(visit.work.database, visit.node);
}

void place_here(Visit& visit, License& license, bool is_move) {
  place_license(visit.work, license,
                {.site_id = visit.site.id,
                 .how = std::string(protocol::action_name(visit.request.action)),
                 .is_move = is_move,
                 .reason = visit.request.reason});
}

// The old site is superseded as a whole, so all of its licenses move.
Status take_from_other_site(Visit& visit, const License& named) {
  Work& work = visit.work;
  if (visit.request.action != protocol::Action::migrate) {
    return fail("already_paired",
                "the license is paired with another site; unpair that one, or move the license "
                "here with 'leasehold migrate'");
  }
  std::vector<License> moving = licenses_at_site(work.database, named.site_id);
  LEASEHOLD_CHECK(check_move(work, named, moving));
  Site old_site = find_site(work.database, named.site_id).value();
  end_site(work, old_site, SiteStatus::superseded);
  welcome(visit);
  for (License& license : moving) {
    place_here(visit, license, true);
  }
  return {};
}

Status take_free_license(Visit& visit, License& license) {
  const auto history = pairings_of(visit.work.database, license.id);
  const bool is_move = !history.empty() && history.back().ended_by != "assign" &&
                       (history.back().site_id != visit.site.id || visit.is_other_machine);
  if (is_move) {
    LEASEHOLD_CHECK(check_move(visit.work, license, {license}));
  }
  welcome(visit);
  place_here(visit, license, is_move);
  return {};
}

}  // namespace

Result<License> admit(Visit& visit) {
  auto license = find_license_by_key(
      visit.work.database, protocol::LicenseKey::stored_hash_of_proof(visit.request.key_proof));
  if (!license) {
    return fail("not_found", "the vendor knows no such license key; check it for typing mistakes");
  }
  if (license->terms.single_device) {
    return fail("single_device", "this key is for one device; use 'leasehold-seat activate' there");
  }
  LEASEHOLD_CHECK(check_usable(*license, visit.work.now));
  // A site that unpaired may pair again, but not by an old request that is offered once more. One
  // that was superseded needs a new identity: taking it off the list would revive its old bundle.
  if (visit.site.status != SiteStatus::unpaired || !visit.is_newest) {
    LEASEHOLD_CHECK(check_site(visit));
  }
  if (license->site_id.empty()) {
    LEASEHOLD_CHECK(take_free_license(visit, *license));
  } else if (license->site_id != visit.site.id) {
    LEASEHOLD_CHECK(take_from_other_site(visit, *license));
  }
  visit.site.paired_counter = std::max(visit.site.paired_counter, visit.request.counter);
  return std::move(*license);
}

}  // namespace leasehold::cloud
