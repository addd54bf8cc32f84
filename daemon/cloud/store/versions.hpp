#pragma once

#include <optional>
#include <vector>

#include "common/protocol/versions.hpp"
#include "daemon/cloud/store/schema.hpp"

// The versions of the facts on record, and the facts that sites have shown beyond them.
namespace leasehold::cloud {

using protocol::status_fact;
// When a license last left a site, as the revocation list tells it.
inline const std::string left_fact = "left";

// By fact.
protocol::Versions versions_of(Database& database, std::string_view id);
// By id.
protocol::Versions versions_of_fact(Database& database, std::string_view fact);
int64_t find_version(Database& database, std::string_view id, std::string_view fact);
// 0 erases it.
void save_version(Database& database, std::string_view id, std::string_view fact, int64_t version);

// The versions that this database has given its revocation list.
void add_list_version(Database& database, int64_t version);
bool has_list_version(Database& database, int64_t version);

// A fact that the vendor signed and a site showed, which the records do not have.
struct Shown {
  std::string id;
  std::string fact;
  int64_t version = 0;
  Json value;
  std::string signed_by;  // a signing key's id; empty for the root

  // The value, if it is text.
  [[nodiscard]] std::string text() const;
};

// False if as high a version has been shown already.
bool save_shown(Database& database, const Shown& shown);
std::optional<Shown> find_shown(Database& database, std::string_view id, std::string_view fact);
std::vector<Shown> all_shown(Database& database);
void erase_shown(Database& database, const Shown& shown);
void erase_shown_signed_by(Database& database, std::string_view key_id);

}  // namespace leasehold::cloud
