#include "common/protocol/standing.hpp"

#include "tests/support/documents.hpp"
#include "tests/support/helpers.hpp"
#include "tests/support/property.hpp"

namespace leasehold::testing {
namespace {

using protocol::Entitlement;
using protocol::standing_of;
using protocol::State;

// Each state begins at exactly its time, and the step before announces it.
void expect_ladder(const Entitlement& entitlement,
                   const std::vector<std::pair<Time, State>>& steps) {
  State before = State::ok;
  for (const auto& [time, state] : steps) {
    const auto just_before = standing_of(entitlement, time - Seconds(1));
    EXPECT_EQ(just_before.state, before) << format_time(time);
    EXPECT_EQ(just_before.next_step.value_or(protocol::Step{}).at, time);
    EXPECT_EQ(standing_of(entitlement, time).state, state) << format_time(time);
    EXPECT_EQ(standing_of(entitlement, time + Seconds(1)).state, state) << format_time(time);
    before = state;
  }
}

Entitlement with_grace(Days grace) {
  protocol::Terms terms = cad_terms();
  terms.grace = grace;
  return plain_entitlement(terms);
}

Entitlement lasting(Time from, Time until, const std::string& id) {
  protocol::Terms terms = cad_terms();
  terms.grace = Days(3650);
  terms.valid_from = from;
  terms.valid_until = until;
  return plain_entitlement(terms, id);
}

std::vector<std::string> codes_of(const protocol::Standing& standing) {
  std::vector<std::string> codes;
  codes.reserve(standing.warnings.size());
  for (const auto& warning : standing.warnings) {
    codes.push_back(warning.code);
  }
  return codes;
}

TEST(Standing, ThirtyDaysOfGrace) {
  expect_ladder(with_grace(Days(30)), {{epoch + Days(7), State::warning},
                                       {epoch + Days(14), State::urgent},
                                       {epoch + Days(30), State::degraded},
                                       {epoch + Days(60), State::locked}});
}

TEST(Standing, AYearOfGrace) {
  expect_ladder(with_grace(Days(365)), {{epoch + Days(342), State::warning},
                                        {epoch + Days(349), State::urgent},
                                        {epoch + Days(365), State::degraded},
                                        {epoch + Days(395), State::locked}});
}

TEST(Standing, AShortGraceScalesItsFirstSteps) {
  expect_ladder(with_grace(Days(7)), {{epoch + Seconds(141'120), State::warning},
                                      {epoch + Seconds(282'240), State::urgent},
                                      {epoch + Days(7), State::degraded},
                                      {epoch + Days(37), State::locked}});
}

TEST(Standing, Expiry) {
  const Time end = epoch + Days(100);
  expect_ladder(lasting(epoch, end, "lic_a"), {{end - Days(30), State::warning},
                                               {end, State::urgent},
                                               {end + Days(7), State::degraded},
                                               {end + Days(37), State::locked}});
}

TEST(Standing, ZeroMeansNone) {
  Entitlement entitlement = with_grace(Days(0));
  EXPECT_EQ(standing_of(entitlement, epoch).state, State::degraded);
  entitlement.terms.lock_after = Days(0);
  EXPECT_EQ(standing_of(entitlement, epoch).state, State::locked);
}

TEST(Standing, TheWorseLadderWinsAndBothWarn) {
  Entitlement entitlement = with_grace(Days(30));
  entitlement.terms.valid_until = epoch + Days(2);
  const auto standing = standing_of(entitlement, epoch + Days(9));
  EXPECT_EQ(standing.state, State::degraded);
  EXPECT_EQ(standing.mode(), protocol::Mode::read_only);
  EXPECT_THAT(codes_of(standing), ElementsAre("sync_overdue", "expired"));
}

TEST(Standing, TheListRefusesAtOnce) {
  const Entitlement entitlement = with_grace(Days(30));
  const auto state_by = [&](const protocol::RevocationList& list) {
    return standing_of(entitlement, epoch, &list).state;
  };
  EXPECT_EQ(state_by({.revoked = {"lic_a"}}), State::revoked);
  EXPECT_EQ(state_by({.suspended = {"lic_a"}}), State::suspended);
  EXPECT_EQ(state_by({.superseded = {"site_a"}}), State::superseded);
  EXPECT_EQ(state_by({.revoked = {"lic_b"}}), State::ok);
}

TEST(Standing, AnEarlyRenewalLeavesNoWarningAndNoSecondWithBothOrNeither) {
  const Time end = epoch + Days(10);
  for (const Seconds gap : {Seconds(0), Seconds(1)}) {
    std::vector both{lasting(epoch, end, "old"), lasting(end + gap, end + Days(365), "new")};
    both[0].terms.expiry_grace = Days(0);
    for (Time now = end - Seconds(2); now <= end + Seconds(2); now += Seconds(1)) {
      const auto old = standing_of(both[0], now, nullptr, both);
      const auto renewal = standing_of(both[1], now, nullptr, both);
      EXPECT_NE(old.lends(), renewal.lends());
      EXPECT_EQ(std::min(old.state, renewal.state), State::ok);
      EXPECT_THAT(old.warnings, IsEmpty());
    }
  }
}

TEST(Standing, AGapIsWarnedAboutByDate) {
  const std::vector both{lasting(epoch, at("2030-03-01"), "old"),
                         lasting(at("2030-03-20"), at("2031-01-01"), "new")};
  const auto standing = standing_of(both[0], epoch, nullptr, both);
  ASSERT_THAT(codes_of(standing), ElementsAre("cover_gap"));
  EXPECT_THAT(standing.warnings[0].message,
              HasSubstr("from 2030-03-01T00:00:00Z to 2030-03-20T00:00:00Z"));
}

TEST(Standing, ARevokedRenewalCoversNothing) {
  const Time end = epoch + Days(10);
  const std::vector both{lasting(epoch, end, "old"), lasting(end, end + Days(365), "new")};
  const protocol::RevocationList list{.revoked = {"new"}};
  EXPECT_EQ(standing_of(both[0], epoch, &list, both).state, State::warning);
  EXPECT_EQ(standing_of(both[0], end + Days(1), &list, both).state, State::urgent);
}

TEST(Standing, NeverImprovesWithTime) {
  check_property([] {
    const auto days = [](int most) {
      return Days(*rc::gen::resize(100, rc::gen::inRange(0, most)));
    };
    Entitlement entitlement = with_grace(days(400));
    entitlement.terms.valid_until = epoch + days(400);
    entitlement.terms.expiry_grace = days(40);
    entitlement.terms.lock_after = days(40);
    const Time earlier = epoch + days(450);
    const auto standing = standing_of(entitlement, earlier);
    RC_ASSERT(standing.state <= standing_of(entitlement, earlier + days(100)).state);
    if (standing.next_step) {
      RC_ASSERT(standing_of(entitlement, standing.next_step->at).state ==
                standing.next_step->state);
      RC_ASSERT(standing_of(entitlement, standing.next_step->at - Seconds(1)).state ==
                standing.state);
    }
  });
}

TEST(Overage, FiveHundredWithTwentyPercent) {
  using protocol::Verdict;
  const int64_t hard_limit = protocol::with_overage(500, 20);
  for (const auto& [use, verdict] : {std::pair{500, Verdict::ok},
                                     {501, Verdict::over},
                                     {550, Verdict::over},
                                     {551, Verdict::urgent},
                                     {600, Verdict::urgent},
                                     {601, Verdict::blocked}}) {
    EXPECT_EQ(protocol::verdict_for(use, 500, hard_limit), verdict) << use;
  }
}

}  // namespace
}  // namespace leasehold::testing
