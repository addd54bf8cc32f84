#include "common/protocol/usage_report.hpp"

#include "common/base/time_text.hpp"
#include "common/crypto/digest.hpp"

namespace leasehold::protocol {

// Zeros are left out. Reports are hashed in this form, so it must never change for old fields.
Json LicenseUsage::to_json() const {
  Json result = Json::object({{"peak", peak}});
  for (const auto& [name, value] : {std::pair{"overage", overage},
                                    {"checkouts", checkouts},
                                    {"denials", denials},
                                    {"seat_seconds", seat_seconds}}) {
    if (value != 0) {
      result.set(name, value);
    }
  }
  if (!quotas.empty()) {
    result.set("quotas", quotas);
  }
  return result;
}

LicenseUsage LicenseUsage::read(Fields& fields) {
  // Small enough that years of them can be summed.
  constexpr int64_t most = 1'000'000'000'000'000;
  LicenseUsage usage{.peak = fields.integer("peak", 0, most),
                     .overage = fields.integer_or("overage", 0, 0, most),
                     .checkouts = fields.integer_or("checkouts", 0, 0, most),
                     .denials = fields.integer_or("denials", 0, 0, most),
                     .seat_seconds = fields.integer_or("seat_seconds", 0, 0, most)};
  Fields totals = fields.object("quotas");
  for (const std::string& name : totals.names()) {
    usage.quotas[name] = totals.integer(name);
  }
  return usage;
}

Json UsageReport::to_json() const {
  Json totals = Json::object();
  for (const auto& [license_id, usage] : licenses) {
    totals.set(license_id, usage.to_json());
  }
  return Json::object({{"sequence", sequence},
                       {"previous", previous},
                       {"day", day},
                       {"licenses", std::move(totals)}});
}

UsageReport UsageReport::read(Fields& fields) {
  UsageReport report{.sequence = fields.integer("sequence", 1, INT32_MAX),
                     .previous = fields.text("previous"),
                     .day = fields.text("day")};
  if (!parse_time(report.day + "T00:00:00Z")) {
    fields.reject("day", "must be a date");
  }
  Fields totals = fields.object("licenses");
  for (const std::string& license_id : totals.names()) {
    Fields usage = totals.object(license_id);
    report.licenses[license_id] = LicenseUsage::read(usage);
  }
  return report;
}

std::string UsageReport::hash() const { return crypto::sha256_base64url(to_json().dump()); }

}  // namespace leasehold::protocol
