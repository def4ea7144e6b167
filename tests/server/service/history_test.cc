#include <algorithm>
#include <cmath>
#include <limits>

#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "proto/support/due.h"
#include "proto/support/updates.h"
#include "server/service/messages/to_proto.h"
#include "server/store/schema.h"
#include "tests/server/service/caller.h"

namespace whenabouts {
namespace {

std::string PumpAsking(const std::string& more) {
  return absl::StrCat(
      R"(settings { model: "models/pump" question { property: 'P=? [F<=6 "failed"]' )", more,
      " } }");
}

class StoredHistory : public Stored {
 protected:
  absl::Status Add(const std::string& observation) {
    return Ask<v1::AppendObservationsResponse>("name: 'monitors/a' observations { " + observation +
                                               " }")
        .status();
  }

  v1::ImportMonitorsResponse Import(const std::string& rows) {
    return Ask<v1::ImportMonitorsResponse>(
               absl::StrCat("log ", FileText("asset,time,observed,action\n" + rows), " ",
                            kPumpSettings))
        .value();
  }

  // Each as "id observed/action".
  std::vector<std::string> Listed() {
    std::vector<std::string> rows;
    const v1::GetMonitorResponse answer = Answer();
    for (const v1::Observation& each : answer.observations()) {
      rows.push_back(absl::StrCat(each.id(), " ", each.observed(), "/", each.action()));
    }
    return rows;
  }
};

TEST_F(StoredHistory, OverlappingObservationsAreKeptInTheOrderOfALog) {
  ASSERT_TRUE(Create().ok());
  ASSERT_TRUE(Append("4..7", "worn").ok());
  ASSERT_TRUE(Append("3..6", "ok").ok());
  EXPECT_THAT(Listed(), testing::ElementsAre("2 ok/", "1 worn/"));
  const v1::Update update = Answer().monitor().update();
  EXPECT_NEAR(update.max().upper(), 0.0426537973711, 1.1e-6);
  EXPECT_NEAR(update.min().lower(), 0.00349443642366, 1.1e-6);
}

TEST_F(StoredHistory, ARepairThatTheRestNeedsCannotBeRetracted) {
  ASSERT_TRUE(Create().ok());
  ASSERT_TRUE(Append("3", "failed").ok());
  ASSERT_TRUE(Add("window_text: '4..5' action: 'new'").ok());
  ASSERT_TRUE(Append("6", "ok").ok());
  EXPECT_EQ(ReasonOf(Ask<v1::DeleteObservationResponse>("name: 'monitors/a' observation_id: 2")),
            "IMPOSSIBLE_EVIDENCE");
  EXPECT_EQ(
      ReasonOf(Ask<v1::UpdateObservationResponse>(
          R"(name: 'monitors/a' observation { id: 2 observed: 'failed' } remove_action: true)")),
      "IMPOSSIBLE_EVIDENCE");
  EXPECT_THAT(std::string(Add(R"x(window_text: '7' action: "(wear'=99)")x").message()),
              testing::HasSubstr("the new observation"));
  Restart();
  EXPECT_THAT(Listed(), testing::ElementsAre("1 failed/", "2 /new", "3 ok/"));
}

TEST_F(StoredHistory, AnImportTellsRowsApartByTheirActions) {
  Import("a,1..2,worn,\na,3..4,,new\n");
  EXPECT_EQ(Import("a,1..2,worn,\na,3..4,,new\n").monitors(0).skipped_observations(), 2);
  const auto grown = Import("a,1..2,worn,(wear'=1)\na,3..4,,new\na,3..4,,(wear'=2)\n");
  EXPECT_EQ(grown.monitors(0).added_observations(), 2);
  EXPECT_THAT(Listed(), testing::ElementsAre("1 worn/(wear'=1)", "2 /new", "3 /(wear'=2)"))
      << "a row that gains an action was still seen only once";
}

TEST_F(StoredHistory, AnImportWarnsOfARowThatMayHaveBeenEdited) {
  Import("a,1..2,smooth,\n");
  const auto warns = [](const v1::ImportMonitorsResponse& response) {
    return std::ranges::count(response.remarks(), "EDITED_ROW", &v1::Remark::topic);
  };
  EXPECT_EQ(warns(Import("a,1..2,smooth,\na,1..2,ok,\n")), 0);
  EXPECT_EQ(warns(Import("a,2..3,ok,\n")), 0);
  EXPECT_EQ(warns(Import("a,1..2,rough,\n")), 1);
}

TEST_F(StoredHistory, AThresholdBringsADueDateAndTakesItAway) {
  const std::string calendar = "calendar { start: '2020-01-01' time_unit: TIME_UNIT_DAY }";
  ASSERT_TRUE(Create(PumpAsking("threshold: 0.05 " + calendar)).ok());
  ASSERT_TRUE(Append("3..4", "ok").ok());
  ASSERT_TRUE(Append("4..5", "ok").ok());
  const v1::Monitor monitor = Answer().monitor();
  const v1::DueTime& some = monitor.update().due().some();
  EXPECT_NEAR(some.lower(), 12.45076233, 0.01);
  EXPECT_EQ(FromTimestamp(monitor.overdue_time()), EarliestOf(some));
  const auto brief = Ask<v1::ListMonitorsResponse>("").value().monitors(0).update();
  const auto past = Ask<v1::ListRevisionsResponse>("name: 'monitors/a'").value().revisions(0);
  EXPECT_EQ(brief.due().some().lower_date(), some.lower_date());
  EXPECT_EQ(past.update().due().some().lower_date(), some.lower_date());

  const auto appended = Append("5..6", "ok").value().monitor();
  EXPECT_EQ(FromTimestamp(appended.overdue_time()), EarliestOf(some)) << "until that is answered";
  const auto changed =
      Ask<v1::UpdateMonitorResponse>("name: 'monitors/a' " + PumpAsking(calendar)).value();
  EXPECT_FALSE(changed.monitor().has_overdue_time());
  EXPECT_FALSE(Answer().monitor().update().has_due());
}

TEST_F(StoredHistory, AClockThatStartsAtTheFirstObservationWaitsForIt) {
  ASSERT_TRUE(Create(R"(settings { model: "models/pump" follow_period_seconds: 3600 question {
      property: 'P=? [F<=6 "failed"]' threshold: 0.05
      calendar { start: 'first' time_unit: TIME_UNIT_MONTH } } })")
                  .ok());
  const v1::Monitor empty = Answer().monitor();
  EXPECT_FALSE(empty.has_failure() || empty.has_overdue_time() || empty.update().has_at());
  ASSERT_TRUE(Add("window_text: '2020-01' action: 'new'").ok());
  EXPECT_THAT(Answer().monitor().update().due().some().lower_date(), testing::StartsWith("2020-"));
}

TEST_F(StoredHistory, NumbersDoNotBecomeDatesOfACalendarWithoutAStart) {
  ASSERT_TRUE(Create().ok());
  ASSERT_TRUE(Append("3", "ok").ok());
  EXPECT_EQ(ReasonOf(Ask<v1::UpdateMonitorResponse>(
                "name: 'monitors/a' " +
                PumpAsking("calendar { start: 'first' time_unit: TIME_UNIT_DAY }"))),
            "MONITOR_MISMATCH");
}

TEST_F(StoredHistory, TheUpgradeLeavesAloneAMonitorThatLacksNothing) {
  ASSERT_TRUE(Create().ok());
  const std::string before = Answer().SerializeAsString();
  service_.reset();
  const auto with_store = [this](store::Database::Work work) {
    ASSERT_TRUE(scratch_.Open()->Transact(store::Access::kWrite, work).ok());
  };
  with_store([](store::Transaction& t) { return t.Execute(store::Migrations()[1][0]); });
  for (std::size_t queued = 1; queued > 0;) {
    Restart();
    absl::SleepFor(absl::Milliseconds(200));
    service_.reset();
    with_store([&](store::Transaction& t) {
      WHENABOUTS_ASSIGN(queued, t.Count("SELECT count(*) FROM work"));
      return absl::OkStatus();
    });
  }
  Restart();
  EXPECT_EQ(Answer().SerializeAsString(), before);
}

TEST(OverdueTime, MovesOnlyWithASettledUpdate) {
  const absl::Time now = absl::FromCivil(absl::CivilDay(2030, 1, 1), absl::UTCTimeZone());
  auto monitor = FromText<v1::Monitor>("settings { question { threshold: 0.05 } }");
  const auto overdue_after = [&](const std::string& some, const std::string& stop = "UNSPECIFIED") {
    *monitor.mutable_update() =
        FromText<v1::Update>("stop_reason: STOP_REASON_" + stop + " due { some { " + some + " } }");
    SettleOverdueTime(monitor, now);
    return IsOverdue(monitor, now);
  };
  const std::string wide = "lower_date: '2029-01-01T00:00:00Z'";
  EXPECT_FALSE(overdue_after(wide));
  EXPECT_FALSE(overdue_after(wide, "SUPERSEDED"));
  EXPECT_TRUE(overdue_after(wide + " upper_date: '2029-12-01T00:00:00+01:00'"));
  EXPECT_TRUE(overdue_after("lower_date: '2030-01-02T00:00:00Z'"));
  EXPECT_FALSE(overdue_after("lower_date: '2030-01-02T00:00:00Z'", "CONVERGED"));
  EXPECT_TRUE(overdue_after(wide, "TIME_LIMIT")) << "what is not ruled out counts";
  EXPECT_FALSE(overdue_after("lower: inf upper: inf", "CONVERGED"));
  EXPECT_FALSE(monitor.has_overdue_time());
}

TEST(DueDates, AreRoundedOutwards) {
  constexpr double kNever = std::numeric_limits<double>::infinity();
  for (const char* start : {"2026-01-01", "first"}) {
    const Calendar calendar = Calendar::Create(start, TimeUnit::kMonth).value();
    const double time =
        calendar.ModelTime(absl::FromCivil(absl::CivilDay(2027, 3, 14), absl::UTCTimeZone()));
    TimedUpdate report;
    report.update.due = Due{{time, time}, {std::nextafter(time, 0), std::nextafter(time, kNever)}};
    v1::Due due = ToProto(report, {.calendar = calendar}).due();
    EXPECT_EQ(due.some().lower_date(), "2027-03-14T00:00:00Z");
    EXPECT_EQ(due.some().upper_date(), "2027-03-14T00:00:00Z");
    EXPECT_EQ(due.every().lower_date(), "2027-03-13T23:59:59Z");
    EXPECT_EQ(due.every().upper_date(), "2027-03-14T00:00:01Z");
    report.update.due = Due{{time, kNever}, {1e9, 1e9}};
    due = ToProto(report, {.calendar = calendar}).due();
    EXPECT_FALSE(due.some().has_upper_date() || due.every().has_lower_date());
  }
}

}  // namespace
}  // namespace whenabouts
