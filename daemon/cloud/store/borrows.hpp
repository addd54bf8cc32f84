#pragma once

#include <vector>

#include "common/protocol/borrow.hpp"
#include "daemon/cloud/store/schema.hpp"

// The borrowed seats that sites last reported, which go with a license when it moves.
namespace leasehold::cloud {

// `at` is no earlier than the site counted what is left. With `takes_over`, a borrow that is on
// record from another site becomes this one's.
void save_borrow(Database& database, std::string_view site_id, const protocol::Borrow& borrow,
                 Time at, bool takes_over);
void erase_borrows_of(Database& database, std::string_view site_id);
// The site may have forgotten them, so they count as another's, there too.
void disown_borrows_of(Database& database, std::string_view site_id);

// Those of other sites that may still be out, if the present is between `earliest` and `latest`.
std::vector<protocol::Borrow> borrows_elsewhere(Database& database, const std::string& license_id,
                                                std::string_view site_id, Time earliest,
                                                Time latest);

}  // namespace leasehold::cloud
