#include "tests/simulation/history.hpp"

#include <algorithm>

#include "daemon/cloud/store/licenses.hpp"
#include "daemon/cloud/store/sites.hpp"
#include "daemon/cloud/store/versions.hpp"

namespace leasehold::simulation {

bool History::note_version(const std::string& id, const std::string& fact, int64_t version) {
  auto& made = versions_[{id, fact}];

  if (made.contains(version)) {
    return false;
  }
  if (!made.empty() && version <= made.rbegin()->first) {
    out_of_order_.insert(id);
  }
  made.emplace(version, deeds_);
  return true;
}

void History::follow(cloud::Work& work) {
  ++deeds_;
  for (Sale& sale : sales) {
    for (const auto& [fact, version] : cloud::versions_of(work.database, sale.id)) {
      const auto license = fact != cloud::left_fact && note_version(sale.id, fact, version)
                               ? cloud::find_license(work.database, sale.id)
                               : std::nullopt;
      if (license && fact == protocol::site_fact) {
        sale.site_id = license->site_id;

        sale.interrupted_at = deeds_;
      }
    }
  }
  for (const auto& [id, version] : cloud::versions_of_fact(work.database, cloud::status_fact)) {
    note_version(id, cloud::status_fact, version);
  }

  const std::vector<std::string> ended = cloud::ended_site_ids(work.database);
  for (const std::string& id : ended) {
    if (!std::ranges::binary_search(ended_on_record_, id)) {
      ended_sites_.insert(id);
      site_ended_at_[id] = deeds_;
    }
  }
  for (const std::string& id : std::exchange(ended_on_record_, ended)) {
    if (!std::ranges::binary_search(ended, id) && !superseded_.contains(id)) {
      ended_sites_.erase(id);
    }
  }
  for (const std::string& id : ended) {
    if (cloud::find_site(work.database, id)->status == cloud::SiteStatus::superseded) {
      superseded_.insert(id);
    }
  }
}

void History::pass_over(cloud::Work& work) {
  ended_on_record_ = cloud::ended_site_ids(work.database);
}

int64_t History::latest(const std::string& id, const std::string& fact) const {
  const auto made = versions_.find({id, fact});
  return made == versions_.end() ? 0 : made->second.rbegin()->first;
}

int History::made_at(const std::string& id, const std::string& fact, int64_t version) const {
  return versions_.at({id, fact}).at(version);
}

const Sale* History::find(const std::string& id) const {
  return &*std::ranges::find(sales, id, &Sale::id);
}

bool History::is_meant_to_lend(const Sale& sale, const std::string& site_id, int since) const {
  const auto ended = site_ended_at_.find(site_id);
  return !sale.is_revoked && !sale.is_suspended && sale.site_id == site_id &&
         sale.interrupted_at <= since && !ended_sites_.contains(site_id) &&
         (ended == site_ended_at_.end() || ended->second <= since);
}

}  // namespace leasehold::simulation
