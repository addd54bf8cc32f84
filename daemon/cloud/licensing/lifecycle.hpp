#pragma once

#include <string>

#include "common/protocol/license_key.hpp"
#include "daemon/cloud/licensing/cloud.hpp"
#include "daemon/cloud/store/licenses.hpp"

// What a vendor does to a license. Each change is audited, and reaches the site at its next sync.
//
// `fields` is an object with any of the members of protocol::Terms, and `email` and `site_id`.
// Within `features` and `quotas`, a member is added or replaced, and one that is null is removed.
// A field that is wrong is refused with the code "bad_request".
namespace leasehold::cloud {

struct IssuedLicense {
  License license;
  protocol::LicenseKey key;  // it is not stored, and cannot be shown again
};

// The code is "not_found".
Result<License> load_license(Work& work, const std::string& id);

Result<IssuedLicense> issue_license(Work& work, const Json& fields);
Result<License> change_license(Work& work, const std::string& id, const Json& fields);
// Only ever moves the end later.
Result<License> extend_license(Work& work, const std::string& id, std::optional<Time> until);

// Suspends, resumes or revokes. A revocation is final. The actor's reason is shown to the site.
Result<License> set_license_status(Work& work, const std::string& id, LicenseStatus status);

// Lets the next move of the license go through, whatever the limits.
Result<License> approve_migration(Work& work, const std::string& id);

}  // namespace leasehold::cloud
