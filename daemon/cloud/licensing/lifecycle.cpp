#include "daemon/cloud/licensing/lifecycle.hpp"

#include "common/base/text.hpp"
#include "common/base/time_text.hpp"
#include "common/crypto/digest.hpp"
#include "common/protocol/sync_request.hpp"
#include "daemon/cloud/licensing/placement.hpp"

namespace leasehold::cloud {
namespace {

Json merged_members(Fields before, Fields changes) {
  Json result = Json::object();
  for (const std::string& name : before.names()) {
    result.set(name, before.raw(name));
  }
  for (const std::string& name : changes.names()) {
    changes.has(name) ? result.set(name, changes.raw(name)) : result.erase(name);
  }
  return result;
}

bool is_email_address(std::string_view text) {
  const size_t at = text.find('@');
  return at != 0 && at != std::string_view::npos && at + 1 < text.size() &&
         text.size() <= max_name_bytes && at == text.rfind('@') && printable(text) == text &&
         text.find_first_of(" <>,;\"") == std::string_view::npos;
}

Status apply_fields(License& license, const Json& changes, Time now) {
  Fields given(changes);
  const Json before = license.terms.to_json();
  Json after = before;
  LEASEHOLD_CHECK(given.status());
  after.merge(changes);
  for (const char* name : {"features", "quotas"}) {
    after.set(name, merged_members(Fields(before).object(name), given.object(name)));
  }
  Fields fields(after);
  protocol::Terms terms = protocol::Terms::read(fields);
  if (terms.valid_until && terms.valid_from >= *terms.valid_until) {
    if (given.has("valid_from") || *terms.valid_until > now) {
      return fail("bad_request", "the license would end ({}) before it starts ({})",
                  format_time(*terms.valid_until), format_time(terms.valid_from));
    }
    terms.valid_from =
        *terms.valid_until - Days(1);  // it is being ended, or recorded, after the fact
  }
  license.email = given.text_or("email", license.email);
  if (!license.email.empty() && !is_email_address(license.email)) {
    given.reject("email", "must be one address, such as admin@example.com");
  }
  license.terms = std::move(terms);
  LEASEHOLD_CHECK(fields.status());
  return given.status();
}

std::string describe_changes(const License& before, const License& after) {
  return protocol::describe_differences(before.terms.to_json().set("email", before.email),
                                        after.terms.to_json().set("email", after.email));
}

Status place_as_asked(Work& work, License& license, const Json& fields) {
  Fields given(fields);
  const std::string site_id = given.text_or("site_id", license.site_id);
  LEASEHOLD_CHECK(given.status());
  if (license.terms.single_device && !site_id.empty()) {
    return fail("bad_request", "a single-device license cannot belong to a site");
  }
  return site_id == license.site_id ? Status() : assign_to_site(work, license, site_id);
}

Result<License> load_unrevoked(Work& work, const std::string& id) {
  auto license = load_license(work, id);
  if (license && license->status == LicenseStatus::revoked) {
    return fail("revoked", "{} is revoked, which is final; issue a new license", id);
  }
  return license;
}

Result<License> apply_and_audit(Work& work, const License& before, const Json& fields,
                                const char* action) {
  License license = before;
  LEASEHOLD_CHECK(apply_fields(license, fields, work.now));
  save_license(work.database, license);
  if (std::string changes = describe_changes(before, license); !changes.empty()) {
    work.audit(action, license.id, license.site_id, std::move(changes));
  }
  LEASEHOLD_CHECK(place_as_asked(work, license, fields));
  return license;
}

}  // namespace

Result<License> load_license(Work& work, const std::string& id) {
  if (auto license = find_license(work.database, id)) {
    return std::move(*license);
  }
  // What was typed may be a key, which is not to be repeated.
  return fail("not_found", "there is no license {}; 'leasehold-cloud list' shows the ids",
              id.starts_with("lic_") ? printable(id) : "with that id");
}

Result<IssuedLicense> issue_license(Work& work, const Json& fields) {
  const auto key = protocol::LicenseKey::generate(read_setting(work.database, "key_prefix"));
  License license{.id = crypto::random_id("lic"),
                  .key_hash = key.stored_hash(),
                  .masked_key = key.masked(),
                  .terms = {.valid_from = work.now},
                  .status_at = work.now,
                  .created_at = work.now};
  LEASEHOLD_CHECK(apply_fields(license, fields, work.now));
  const protocol::Terms& terms = license.terms;
  if (terms.seats == 0 && terms.trial == Days(0) && terms.trial_uses == 0 && terms.quotas.empty()) {
    return fail("bad_request",
                "'seats' must be at least 1, unless the license is for trials or quotas");
  }
  save_license(work.database, license);
  work.audit(
      "issued", license.id, {},
      fmt::format("{} of {} for {}", count_of(terms.seats, "seat"), terms.product, terms.org_id));
  LEASEHOLD_CHECK(place_as_asked(work, license, fields));
  return IssuedLicense{std::move(license), key};
}

Result<License> change_license(Work& work, const std::string& id, const Json& fields) {
  LEASEHOLD_TRY(license, load_unrevoked(work, id));
  return apply_and_audit(work, license, fields, "changed");
}

Result<License> extend_license(Work& work, const std::string& id, std::optional<Time> until) {
  LEASEHOLD_TRY(license, load_unrevoked(work, id));
  const auto& present = license.terms.valid_until;
  if (until.value_or(Time::max()) < present.value_or(Time::max())) {
    return fail("not_later", "{} already runs {}; to shorten it, use 'change --until'", id,
                present ? "until " + format_time(*present) : "without end");
  }
  return apply_and_audit(work, license, Json::object({{"valid_until", until}}), "extended");
}

Result<License> set_license_status(Work& work, const std::string& id, LicenseStatus status) {
  LEASEHOLD_TRY(license, status == LicenseStatus::revoked ? load_license(work, id)
                                                          : load_unrevoked(work, id));
  if (work.actor.reason.size() > protocol::max_reason_bytes) {
    return fail("bad_request", "the reason must be at most {} bytes", protocol::max_reason_bytes);
  }
  // Even when nothing changes here: after a restore from backup, sites may hold a newer list.
  const int64_t version = bump_revocations(work.database, work.precise_now);
  if (license.status == status) {
    return std::move(license);
  }
  const bool resumed = status == LicenseStatus::active;
  if (resumed || license.status == LicenseStatus::active) {
    license.status_at = work.now;
  }
  license.status = status;
  license.status_reason = resumed ? "" : work.actor.reason;
  save_license(work.database, license);
  const std::string action(resumed ? "resumed" : license_status_name(status));
  work.audit(action, license.id, license.site_id);
  if (!resumed && !license.site_id.empty()) {
    add_notice(work.database, {license.id, license.site_id, action, version, work.now});
  }
  nudge_site(work, license.site_id, version);
  return std::move(license);
}

Result<License> approve_migration(Work& work, const std::string& id) {
  LEASEHOLD_TRY(license, load_unrevoked(work, id));
  license.migration_approved = true;
  save_license(work.database, license);
  work.audit("migration_approved", license.id, license.site_id);
  return std::move(license);
}

}  // namespace leasehold::cloud
