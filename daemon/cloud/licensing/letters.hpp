#pragma once

#include <string>

#include "common/protocol/license_key.hpp"
#include "daemon/cloud/licensing/cloud.hpp"
#include "daemon/cloud/store/licenses.hpp"
#include "daemon/cloud/store/sites.hpp"

// The mail that customers get. Each function queues one message and audits it, and is false if mail
// is off, the license has no address, or that very message was queued before.
namespace leasehold::cloud {

// The payload is a sealed object with `to`, `subject` and `body`; its context is the once key.
inline constexpr std::string_view mail_kind = "mail";

// Kept in the database, so that a command queues mail for the server whatever configuration it
// was itself given. An empty `public_url` leaves the last one in place.
void record_mail_settings(Cloud& cloud, bool is_on, const std::string& public_url);

bool mail_key(Work& work, const License& license, const protocol::LicenseKey& key);

// For a license that has an end. One is sent for each `occasion` and end.
bool mail_reminder(Work& work, const License& license, std::string_view occasion);

// One is sent to each address for each silence.
bool mail_about_silence(Work& work, const License& license, const Site& site, Time degrades_at);

}  // namespace leasehold::cloud
