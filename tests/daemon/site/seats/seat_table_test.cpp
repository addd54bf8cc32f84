#include "tests/support/helpers.hpp"
#include "tests/support/seat_bench.hpp"

namespace leasehold::testing {
namespace {

TEST(Seats, ASeatIsFreeOnlyOnceItsLastTokenHasSurelyRunOut) {
  SeatBench bench(1);
  bench.validate("a");
  bench.pass(Seconds(59));
  EXPECT_EQ(bench.heartbeat("a"), "ok");
  bench.pass(Seconds(60));
  bench.moment.uptime += Milliseconds(99);
  EXPECT_EQ(bench.validate("b"), "no_seats");
  bench.moment.uptime += Milliseconds(1);
  EXPECT_EQ(bench.heartbeat("a"), "lease_lost");
  EXPECT_EQ(bench.validate("b"), "ok");
}

TEST(Seats, HeartbeatsAndRetriesWriteNothing) {
  SeatBench bench;
  bench.validate("a");
  EXPECT_EQ(bench.store_changes(), 1);
  bench.heartbeat("a");
  bench.validate("a");
  EXPECT_EQ(bench.store_changes(), 0);
}

TEST(Seats, WhileTheDiskFailsHoldersRenewAndNobodyElseGetsASeat) {
  SeatBench bench;
  bench.validate("a");
  bench.store_changes();
  bench.moment.can_write = false;
  bench.table->set_lifetime(Minutes(30));
  EXPECT_EQ(
      std::get<site::Grant>(bench.table->heartbeat(SeatBench::from("a"), bench.moment)).lifetime,
      Seconds(60));
  EXPECT_EQ(bench.validate("b"), "storage_failed");
  EXPECT_EQ(bench.store_changes(), 0);
}

TEST(Seats, AGrantThatCouldNotBeWrittenIsTakenBackUnlessItWasHandedOutAgain) {
  SeatBench bench(9);
  const auto grant = [&](const char* name, int64_t count) {
    return std::get<site::Grant>(bench.table->validate(SeatBench::from(name, count), bench.moment));
  };
  bench.table->take_back(grant("a", 1), bench.moment);
  EXPECT_EQ(bench.in_use(), 0);
  const site::Grant first_try = grant("b", 1);
  grant("b", 1);
  bench.table->take_back(first_try, bench.moment);
  bench.table->take_back(grant("b", 5), bench.moment);
  bench.restart();
  EXPECT_EQ(bench.in_use(), 1);
}

TEST(Seats, FullSeatsGoFirstAndAReadOnlyHolderMovesUp) {
  SeatBench bench(1);
  bench.licenses.push_back(bench.licenses[0]);
  bench.licenses[1].license_id = "lic_b";
  bench.licenses[0].terms.grace = Days(0);
  bench.refresh();
  bench.validate("first");
  EXPECT_EQ(bench.in_use("lic_b"), 1);
  bench.validate("second");
  bench.release("first");
  bench.heartbeat("second");
  EXPECT_EQ(std::pair(bench.in_use("lic_a"), bench.in_use("lic_b")),
            std::pair(int64_t{0}, int64_t{1}));
}

TEST(Seats, ASurplusHolderIsSparedIfOthersLeave) {
  SeatBench bench(2);
  bench.table->set_lifetime(Hours(1));
  bench.validate("old");
  bench.validate("new");
  bench.licenses[0].terms.seats = 1;
  for (int half_hours = 0; half_hours <= 48; ++half_hours) {
    ASSERT_EQ(bench.heartbeat("old") + bench.heartbeat("new"), "okok");
    bench.pass(Minutes(30));
  }
  EXPECT_EQ(bench.heartbeat("new"), "lease_lost");
  EXPECT_EQ(bench.validate("new"), "no_seats");
  bench.release("old");
  EXPECT_EQ(bench.heartbeat("new"), "ok");
}

TEST(Seats, ABorrowOutlivesRestartsAndEndsByTheFloor) {
  SeatBench bench(1);
  ASSERT_EQ(bench.borrow("laptop", Days(2)), "ok");
  bench.pass(Days(2));
  bench.restart();
  bench.moment.now += Days(100);
  EXPECT_EQ(bench.validate("b"), "no_seats");
  bench.pass(Seconds(1));
  EXPECT_EQ(bench.validate("b"), "ok");
}

TEST(Seats, ABorrowLastsItsLengthWhicheverWayTheTimeSteps) {
  for (const Days step : {Days(2), Days(-300)}) {
    SeatBench bench(1);
    bench.borrow("laptop", Days(1));
    bench.moment.floor = bench.moment.now += step;
    bench.pass(Days(1));
    bench.restart();
    EXPECT_EQ(bench.validate("b"), "no_seats");
    bench.pass(Seconds(1));
    EXPECT_EQ(bench.validate("b"), "ok");
  }
}

TEST(Seats, ABorrowUnderAClockThatWasCorrectedDuringARestartStillEnds) {
  SeatBench bench(1);
  bench.borrow("laptop", Days(1));
  bench.moment.floor = bench.moment.now -= Days(300);
  bench.restart();
  bench.pass(Days(1) + Seconds(1));
  EXPECT_EQ(bench.validate("b"), "ok");
}

TEST(Seats, LeasesComeBackFromARenewalThatOnlyAWrongClockHadStarted) {
  SeatBench bench(1);
  bench.licenses.push_back(bench.licenses[0]);
  bench.licenses[0].terms.valid_until = bench.licenses[1].terms.valid_from = epoch + Days(20);
  bench.licenses[1].license_id = "lic_b";
  bench.refresh();
  bench.validate("a");
  for (const Days step : {Days(22), Days(-22)}) {
    bench.moment.now += step;
    bench.refresh();
    EXPECT_EQ(bench.validate("b"), "no_seats");
    EXPECT_EQ(bench.heartbeat("a"), "ok");
  }
}

TEST(Seats, OneSeatIsSharedByABoundedNumberOfSessions) {
  SeatBench bench;
  site::SeatRequest request = SeatBench::from("a");
  for (int64_t session = 0; session <= site::Pool::max_leases_a_seat; ++session) {
    request.session_id = std::to_string(session);
    ASSERT_EQ(bench.validate(request), session < site::Pool::max_leases_a_seat ? "ok" : "denied");
  }
}

TEST(Queue, ALargeRequestIsNotStarvedBySmallOnes) {
  SeatBench bench;
  for (const char* name : {"a", "b", "c"}) {
    bench.validate(name);
  }
  EXPECT_EQ(bench.wait("large", 3), "queued");
  for (const char* name : {"a", "b", "c"}) {
    bench.release(name);
    EXPECT_EQ(bench.wait("small"), "queued");
    EXPECT_EQ(bench.validate("impatient"), "no_seats");
  }
  EXPECT_EQ(bench.wait("large", 3), "ok");
}

TEST(Queue, AWaiterThatStopsAskingDropsOut) {
  SeatBench bench(1);
  bench.validate("a");
  bench.wait("gone");
  bench.wait("patient");
  bench.release("a");
  bench.pass(Seconds(9));
  EXPECT_EQ(bench.wait("patient"), "queued");
  bench.pass(Seconds(1));
  EXPECT_EQ(bench.wait("patient"), "ok");
}

TEST(Queue, ARequestThatCouldNeverFitIsNotQueued) {
  SeatBench bench;
  EXPECT_EQ(bench.wait("huge", 4), "no_seats");
  bench.set_rules("RESERVE 1 cad USER boss");
  EXPECT_EQ(bench.wait("large", 3), "no_seats");
  EXPECT_EQ(bench.validate("a"), "ok");
}

TEST(SeatRules, AReservationIsKeptForItsOwnersWhoSkipTheQueue) {
  SeatBench bench;
  bench.set_rules("GROUP leads ann bob cy\nRESERVE 2 cad GROUP leads");
  EXPECT_EQ(bench.validate("x"), "ok");
  EXPECT_EQ(bench.wait("y"), "queued");
  EXPECT_EQ(bench.validate("ann") + bench.validate("bob"), "okok");
  bench.release("x");
  EXPECT_EQ(bench.validate("cy"), "no_seats");
  EXPECT_EQ(bench.wait("y"), "ok");
}

TEST(SeatRules, MaxCountsAGroupTogetherAndAllUsersOneByOne) {
  SeatBench bench(20);
  bench.validate("ann", 2);  // held before the rules, and counted by them
  bench.set_rules("GROUP pair ann bob\nMAX 3 cad GROUP pair\nMAX 2 cad USER ALL_USERS");
  EXPECT_EQ(bench.validate("bob", 2), "denied");
  EXPECT_EQ(bench.validate("bob", 1), "ok");
  EXPECT_EQ(bench.validate("cy", 3), "denied");
  EXPECT_EQ(bench.validate("cy", 2) + bench.validate("di", 2), "okok");
}

TEST(SeatRules, BorrowingHasItsOwn) {
  SeatBench bench;
  bench.set_rules("EXCLUDE_BORROW cad USER ivy\nMAX_BORROW_HOURS cad 2\nBORROW_LOWWATER cad 2");
  EXPECT_EQ(bench.borrow("ivy", Hours(1)), "denied");
  EXPECT_EQ(bench.borrow("ann", Hours(3)), "denied");
  EXPECT_EQ(bench.borrow("ann", Hours(2)) + bench.borrow("ann", Hours(2)), "okok");
  EXPECT_EQ(bench.borrow("bob", Hours(1)), "denied");
  EXPECT_EQ(bench.validate("ivy"), "ok");
}

TEST(SeatRules, TimeoutSetsTheLifetimeUpToTheVendorsCap) {
  SeatBench bench;
  for (const auto& [rules, lifetime] : {std::pair{"TIMEOUT cad 10\nTIMEOUTALL 20", 10},
                                        {"TIMEOUTALL 20", 20},
                                        {"TIMEOUTALL 86400", 3600},
                                        {"TIMEOUT cad 0", 60}}) {
    bench.set_rules(rules);
    EXPECT_EQ(
        std::get<site::Grant>(bench.table->validate(SeatBench::from("a"), bench.moment)).lifetime,
        Seconds(lifetime));
  }
}

TEST(SeatRules, ALingeringSeatWaitsForItsHolder) {
  SeatBench bench(1);
  bench.licenses[0].terms.counting = protocol::Counting::session;
  bench.refresh();
  bench.set_rules("LINGER cad 100");
  bench.validate("a");
  EXPECT_TRUE(bench.release("a"));
  EXPECT_FALSE(bench.release("a"));
  bench.restart();
  EXPECT_EQ(bench.wait("b"), "queued");
  EXPECT_EQ(bench.validate("a"), "ok");
  bench.release("a");
  bench.pass(Seconds(99));
  EXPECT_EQ(bench.validate("b"), "no_seats");
  bench.pass(Seconds(1));
  EXPECT_EQ(bench.validate("b"), "ok");
}

}  // namespace
}  // namespace leasehold::testing
