#include "daemon/site/sync/schedule.hpp"
#include "daemon/site/trust/clock_floor.hpp"
#include "daemon/site/trust/holdings.hpp"
#include "daemon/site/trust/machine.hpp"
#include "tests/support/documents.hpp"
#include "tests/support/helpers.hpp"

namespace leasehold::testing {
namespace {

class Floors : public ::testing::Test {
 public:
  Floors() { floor.raise_to(epoch); }

  // Runs, being stored and loaded each hour.
  void run(Hours time) {
    floor.advance(Milliseconds(0), wall);
    for (Hours done{0}; done < time; ++done) {
      floor.advance(Hours(1), wall += Hours(1));
      const Json stored = floor.to_json();
      floor = site::ClockFloor::read(Fields(stored));
    }
  }

  site::ClockFloor floor;
  Time wall = epoch;
};

TEST_F(Floors, SettingTheClockBackGainsNothing) {
  run(Hours(5));
  wall -= Days(365);
  run(Hours(48));
  EXPECT_EQ(floor.value(), epoch + Hours(53));
}

TEST_F(Floors, AJumpAheadThatIsCorrectedWithinADayLeavesNoTrace) {
  wall += Days(3650);
  run(Hours(23));
  wall -= Days(3650);
  run(Hours(48));
  EXPECT_EQ(floor.value(), wall);
}

TEST_F(Floors, EachLeadWaitsItsOwnDay) {
  wall += Days(2);  // downtime
  run(Hours(23));
  wall += Days(3650);  // a mistake, just before the downtime is adopted
  run(Hours(1));
  EXPECT_EQ(floor.value(), epoch + Days(3));
  run(Hours(23));
  EXPECT_EQ(floor.value(), wall);
}

TEST_F(Floors, AnAdoptedJumpIsUndoneByAReplyButNotBelowTheTimeSinceItsRequest) {
  wall += Days(3650);
  run(Hours(24));
  wall -= Days(3650);
  const Time asked_at = wall;
  const Milliseconds running = floor.running();
  run(Hours(240));  // the reply is hoarded
  floor.lower_by_reply(asked_at, running);
  EXPECT_EQ(floor.value(), asked_at + Hours(240) + Seconds(1));
}

class HeldDocuments : public ::testing::Test {
 public:
  std::shared_ptr<const protocol::Bundle> bundle(int64_t serial) const {
    return vendor.signed_bundle(vendor.draft(site_key, serial));
  }

  Vendor vendor;
  crypto::PublicKey site_key = new_key().public_key();
};

TEST_F(HeldDocuments, ALowerSerialIsRefusedAndAnEqualOneChangesNothing) {
  const site::Holdings held = *site::Holdings().with(bundle(5));
  EXPECT_EQ(code_of(held.with(bundle(4))), "stale");
  EXPECT_THAT(held.with(bundle(5))->records_since(held), IsEmpty());
  EXPECT_EQ(held.with(bundle(6))->bundle->serial, 6);
}

TEST_F(HeldDocuments, ARetiredKeyStillSignsAndAWithdrawnOneDoesNot) {
  const auto late = bundle(2);
  site::Holdings held = *site::Holdings().with(bundle(1));
  for (const bool compromised : {false, true}) {
    Vendor rotated = vendor;
    rotated.rotate(compromised);
    EXPECT_EQ(code_of(held.with(rotated.revocations(9))->with(late)),
              compromised ? "withdrawn_key" : "ok");
  }
}

TEST_F(HeldDocuments, FloorsThatAStolenKeyRaisedAreReset) {
  const site::Holdings held =
      *site::Holdings().with(bundle(INT64_MAX))->with(vendor.revocations(INT64_MAX, {"lic_a"}));
  vendor.rotate(true);
  const site::Holdings healed = *held.with(bundle(2));
  EXPECT_EQ(healed.bundle->serial, 2);
  EXPECT_FALSE(healed.revocations->is_revoked("lic_a"));
}

class Machines : public ::testing::Test {
 public:
  Machines() {
    root.write("etc/machine-id", "5f0c2a9e41d7b3860c1e5f0c2a9e41d7\n");
    root.write("sys/class/dmi/id/product_uuid", "4c4c4544-0042-3510-8054-b4c04f564433\n");
    add_card("eth0", "52:54:00:12:34:56");
    paired = read();
  }

  void add_card(const std::string& name, const std::string& address, bool physical = true) const {
    root.write("sys/class/net/" + name + "/address", address + "\n");
    root.write("sys/class/net/" + name + "/addr_assign_type", "0\n");
    if (physical) {
      root.write("sys/class/net/" + name + "/device/vendor", "0x8086\n");
    }
  }

  [[nodiscard]] protocol::Hardware read() const {
    return site::read_machine("inst_a", root.path());
  }
  [[nodiscard]] protocol::HardwareComparison compare() const {
    return protocol::compare_hardware(paired, read());
  }

  TemporaryFolder root;
  protocol::Hardware paired;
};

TEST_F(Machines, RenamedBondedAndVirtualCardsChangeNothing) {
  std::filesystem::rename(root / "sys/class/net/eth0", root / "sys/class/net/enp3s0");
  for (const char* name : {"docker0", "veth1a2b", "tun0", "bond0"}) {
    add_card(name, "02:42:ac:11:00:02", false);
  }
  root.write("sys/class/net/enp3s0/address", "02:42:ac:11:00:02\n");
  root.write("sys/class/net/enp3s0/addr_assign_type", "3\n");
  root.write("sys/class/net/enp3s0/bonding_slave/perm_hwaddr", "52:54:00:12:34:56\n");
  EXPECT_EQ(read(), paired);
}

TEST_F(Machines, AReplacedCardIsOnlyAWarning) {
  add_card("eth0", "52:54:00:65:43:21");
  EXPECT_THAT(compare().changed_parts, ElementsAre("network_cards"));
  EXPECT_FALSE(compare().is_other_machine);
}

TEST_F(Machines, WhatCannotBeReadIsNotCompared) {
  for (const char* part : {"sys/class/dmi", "sys/class/net", "etc"}) {
    std::filesystem::remove_all(root / part);
    EXPECT_THAT(compare().changed_parts, IsEmpty());
    EXPECT_FALSE(compare().is_other_machine);
  }
}

TEST_F(Machines, ItIsAnotherMachineWhenNoPartMatches) {
  root.write("etc/machine-id", "11111111111111111111111111111111\n");
  root.write("sys/class/dmi/id/product_uuid", "00000000-0000-0000-0000-000000000000\n");
  add_card("eth0", "52:54:00:65:43:21");
  EXPECT_TRUE(compare().is_other_machine);
}

TEST_F(Machines, TheHashesMeanNothingToAnotherInstallation) {
  EXPECT_TRUE(protocol::compare_hardware(paired, site::read_machine("inst_b", root.path()))
                  .is_other_machine);
}

TEST(Schedules, BackOffUpToAnHourAndRecover) {
  site::Schedule schedule;
  std::vector<int64_t> pauses;
  for (int failure = 0; failure < 9; ++failure) {
    schedule.failed(Uptime(0), Hours(24), 0);
    pauses.push_back(schedule.due_at() / Seconds(1));
  }
  EXPECT_THAT(pauses, ElementsAre(30, 60, 120, 240, 480, 960, 1920, 3600, 3600));
  schedule.succeeded(Uptime(0), Hours(20), 0.5);
  EXPECT_EQ(schedule.due_at(), Hours(19));
}

TEST(Schedules, NothingOverridesRetryAfter) {
  site::Schedule schedule;
  schedule.hold(Uptime(0), Hours(2));
  schedule.nudge(Uptime(0));
  EXPECT_EQ(schedule.due_at(), Hours(2));
}

}  // namespace
}  // namespace leasehold::testing
