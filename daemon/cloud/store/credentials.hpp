#pragma once

#include <optional>
#include <string>
#include <vector>

#include "common/base/enum_names.hpp"
#include "daemon/cloud/store/schema.hpp"

// What customers were given at other services, and what became of it.
namespace leasehold::cloud {

enum class Provider { aws, azure, gcp, github, webhook };
inline constexpr EnumNames<Provider, 5> provider_name{{"aws", "azure", "gcp", "github", "webhook"}};

enum class CredentialState { active, pending, dry_run, revoked, failed };
inline constexpr EnumNames<CredentialState, 5> credential_state_name{
    {"active", "pending", "dry_run", "revoked", "failed"}};

struct Credential {
  std::string id;
  std::string org_id;
  Provider provider = Provider::webhook;
  std::string target;
  std::string sealed_token;  // GitHub's alone; dropped once it is revoked
  CredentialState state = CredentialState::active;
  Time created_at;
};

void save_credential(Database& database, const Credential& credential);
void delete_credential(Database& database, std::string_view id);
std::optional<Credential> find_credential(Database& database, std::string_view id);
// Of every customer if `org_id` is empty.
std::vector<Credential> credentials_of(Database& database, std::string_view org_id);

struct LedgerEntry {
  Time at;
  std::string org_id;
  std::string credential_id;
  std::string provider;
  std::string target;
  std::string outcome;  // revoked, dry_run, retrying, failed or cancelled
  int64_t attempt = 0;
  std::string detail;
  std::string actor;
  std::string reason;
};

void add_to_ledger(Database& database, const LedgerEntry& entry);
// Oldest first; of every customer if `org_id` is empty.
std::vector<LedgerEntry> ledger_of(Database& database, std::string_view org_id);

}  // namespace leasehold::cloud
