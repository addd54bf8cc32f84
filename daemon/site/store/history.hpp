#pragma once

#include <functional>
#include <string>
#include <vector>

#include "common/store/database.hpp"
#include "daemon/site/store/record.hpp"

// Reading what has happened. `database` is a reader of its own, so nothing here holds up seats.
namespace leasehold::site {

// Both ends are included.
struct Period {
  Time since;
  Time until;
};

// The samples that begin in the period. Those in `open` stand in for their stored drafts.
void for_each_sample(store::Database& database, Period period, const std::vector<Sample>& open,
                     const std::function<void(const Sample&)>& visit);

// A lease from its grant to its end, or to the present.
struct Tenure {
  LeaseId lease_id = 0;
  std::string product;
  std::string license_id;
  std::string user;
  std::string machine;  // the device and its host name
  int64_t seats = 0;
  Time from;
  Time to;
};

// The leases that were held at some time in the period, as far as the audit trail goes back.
void for_each_tenure(store::Database& database, Period period, Time now,
                     const std::function<void(const Tenure&)>& visit);

struct UserDenials {
  std::string product;
  std::string user;
  int64_t count = 0;
};

std::vector<UserDenials> count_denials_by_user(store::Database& database, Period period);

// Those of the named values that are stored.
StoredValues read_values(store::Database& database, const std::vector<std::string>& names);

}  // namespace leasehold::site
