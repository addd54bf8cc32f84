#include "common/protocol/device_license.hpp"

#include "tests/support/documents.hpp"
#include "tests/support/helpers.hpp"

namespace leasehold::protocol {
namespace {

using namespace leasehold::testing;

TEST(DeviceLicense, AnAnswerIsBelievedOnlyForItsOwnRequest) {
  const Vendor vendor;
  const DeviceBinding mine{"hash", "machine", "nonce"};
  const DeviceLicense license{.license_id = "lic_a", .binding = mine, .signed_at = epoch};
  const DeviceRefusal refusal{mine, {"revoked", "it is revoked"}, epoch};
  for (const std::string& signed_answer :
       {license.sign(vendor.signer, vendor.keys), refusal.sign(vendor.signer, vendor.keys)}) {
    const auto code_for = [&](const DeviceBinding& expected) {
      return code_of(verify_device_answer(signed_answer, vendor.root.public_key(), expected));
    };
    EXPECT_EQ(code_for(mine), "ok");
    EXPECT_EQ(code_for({"hash", "machine", ""}), "ok");
    EXPECT_EQ(code_for({"other", "machine", "nonce"}), "wrong_key");
    EXPECT_EQ(code_for({"hash", "other", "nonce"}), "wrong_device");
    EXPECT_EQ(code_for({"hash", "machine", "other"}), "wrong_nonce");
    EXPECT_EQ(code_of(verify_device_answer(signed_answer, new_key().public_key(), mine)),
              "wrong_vendor");
  }
  EXPECT_EQ(code_of(read_device_answer(R"({"valid": false, "reason": "revoked"})",
                                       vendor.root.public_key(), mine)),
            "unreachable");
}

TEST(DeviceLicense, LastsADayAndRunsAWeekUnlessItCameByFile) {
  DeviceLicense license{.valid_until = epoch + Days(100), .signed_at = epoch};
  EXPECT_FALSE(license.needs_refresh(epoch + Days(1) - Seconds(1)));
  EXPECT_TRUE(license.needs_refresh(epoch + Days(1)));
  EXPECT_EQ(license.mode_at(epoch + Days(7) - Seconds(1)), Mode::full);
  EXPECT_EQ(license.mode_at(epoch + Days(7)), Mode::read_only);
  license.by_file = true;
  EXPECT_EQ(license.mode_at(epoch + Days(99)), Mode::full);
  EXPECT_EQ(license.mode_at(epoch + Days(100)), Mode::read_only);
}

}  // namespace
}  // namespace leasehold::protocol
