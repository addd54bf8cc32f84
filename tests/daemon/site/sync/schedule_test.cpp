#include "daemon/site/sync/schedule.hpp"

#include <gtest/gtest.h>

namespace leasehold::site {
namespace {

TEST(Schedules, ACallAnswersTheReasonsThatCameBeforeIt) {
  Schedule schedule;
  schedule.hasten(Seconds(1));
  schedule.started();
  schedule.succeeded(Seconds(2), Seconds(100), 0);
  EXPECT_EQ(schedule.due_at(), Seconds(102));
}

TEST(Schedules, AReasonThatArisesDuringACallBringsTheNextForward) {
  for (const auto bring_forward : {&Schedule::hasten, &Schedule::nudge}) {
    Schedule schedule;
    schedule.failed(Seconds(0), Seconds(100), 0);
    schedule.started();
    (schedule.*bring_forward)(Seconds(31));
    schedule.succeeded(Seconds(32), Seconds(100), 0);
    EXPECT_TRUE(schedule.is_due(Seconds(32)));
  }
}

}  // namespace
}  // namespace leasehold::site
