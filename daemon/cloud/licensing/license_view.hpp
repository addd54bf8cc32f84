#pragma once

#include "daemon/cloud/licensing/cloud.hpp"
#include "daemon/cloud/store/audit.hpp"
#include "daemon/cloud/store/licenses.hpp"

// Licenses as JSON, for commands and routes alike.
namespace leasehold::cloud {

// The terms, with license_id, status, masked_key, email and site_id.
Json license_summary(const License& license, Time now);

// The summary, with site, flags, pairings, syncs, usage, revocations and audit.
Json license_details(Work& work, const License& license);

Json audit_to_json(const AuditEntry& entry);

}  // namespace leasehold::cloud
