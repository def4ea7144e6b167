#include <cmath>
#include <thread>

#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "proto/support/updates.h"
#include "server/store/work.h"
#include "tests/server/service/caller.h"

namespace whenabouts {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

std::vector<std::uint32_t> IdsIn(const v1::GetMonitorResponse& response) {
  std::vector<std::uint32_t> ids;
  for (const v1::Observation& each : response.observations()) ids.push_back(each.id());
  return ids;
}

void ExpectPump(const v1::Update& update) {
  ExpectEncloses(update.max(), kPumpMax);
  ExpectEncloses(update.min(), kPumpMin);
}

std::string PumpWith(const std::string& question, const std::string& settings = "") {
  return absl::StrCat(
      R"(settings { model: "models/pump" question { property: 'P=? [F<=6 "failed"]' )", question,
      " } ", settings, " }");
}

TEST_F(Stored, LateCorrectedAndRemovedObservationsGiveTheAnswerOfACleanLog) {
  ASSERT_TRUE(Create().ok());
  ASSERT_TRUE(Append("5..6", "worn").ok());
  ASSERT_TRUE(Append("3..4", "ok").ok());
  ASSERT_TRUE(Append("8", "failed").ok());
  ASSERT_TRUE(Append("4.5", "ok").ok());
  EXPECT_THAT(IdsIn(Answer()), ElementsAre(2, 4, 1, 3));
  ASSERT_TRUE(Ask<v1::DeleteObservationResponse>("name: 'monitors/a' observation_id: 3").ok());
  ASSERT_TRUE(Ask<v1::UpdateObservationResponse>(
                  "name: 'monitors/a' observation { id: 4 window_text: '4..5' }")
                  .ok());
  ASSERT_TRUE(Ask<v1::UpdateObservationResponse>(
                  "name: 'monitors/a' observation { id: 4 observed: 'worn' }")
                  .ok());
  Restart();
  const v1::GetMonitorResponse answer = Answer();
  EXPECT_EQ(answer.monitor().update_revision(), 8);
  EXPECT_EQ(answer.monitor().last_observation().id(), 1);
  EXPECT_EQ(answer.monitor().update().max().witness_size(), 3);
  ExpectPump(answer.monitor().update());

  const auto page = Ask<v1::ListRevisionsResponse>("name: 'monitors/a' page_size: 2").value();
  ExpectPump(page.revisions(0).update());
  EXPECT_EQ(page.revisions(0).replaced_observation().observed(), "ok");
  const auto rest = Ask<v1::ListRevisionsResponse>("name: 'monitors/a' page_token: '" +
                                                   page.next_page_token() + "'")
                        .value();
  ASSERT_EQ(rest.revisions_size(), 6);
  EXPECT_EQ(rest.revisions(0).cause(), v1::REVISION_CAUSE_REMOVED);
  EXPECT_GT(rest.revisions(1).update().min().lower(), 0.999) << "it had been seen to fail";
  ASSERT_TRUE(Ask<v1::DeleteObservationResponse>("name: 'monitors/a' observation_id: 4").ok());
  EXPECT_EQ(Append("7", "worn").value().observations(0).id(), 5);
}

TEST_F(Stored, ARefusedChangeChangesNothing) {
  ASSERT_TRUE(Create().ok());
  ASSERT_TRUE(Append("1..2", "ok").ok());
  ASSERT_TRUE(Append("5", "worn").ok());
  const std::string before = Answer().SerializeAsString();
  EXPECT_EQ(ReasonOf(Append("3", "failed", "r")), "IMPOSSIBLE_EVIDENCE");
  EXPECT_EQ(ReasonOf(Append("6", "rusty")), "INVALID_QUESTION");
  EXPECT_EQ(ReasonOf(Append("6", "")), "INVALID_EVIDENCE");
  EXPECT_EQ(ReasonOf(Append("", "ok")), "INVALID_EVIDENCE");
  EXPECT_EQ(ReasonOf(Append("2026-03", "ok")), "INVALID_EVIDENCE");
  EXPECT_EQ(ReasonOf(Append("6", "ok" + std::string(20'000, ' '))), "LIMIT_EXCEEDED");
  EXPECT_EQ(ReasonOf(Ask<v1::AppendObservationsResponse>(R"(name: 'monitors/a'
      observations { window_text: '6' observed: 'ok' } observations { window { earliest: nan } observed: 'ok' })")),
            "INVALID_EVIDENCE");
  EXPECT_EQ(ReasonOf(Ask<v1::UpdateObservationResponse>(
                "name: 'monitors/a' observation { id: 1 observed: 'failed' }")),
            "IMPOSSIBLE_EVIDENCE");
  EXPECT_EQ(ReasonOf(Ask<v1::DeleteObservationResponse>("name: 'monitors/a' observation_id: 9")),
            "OBSERVATION_NOT_FOUND");
  EXPECT_EQ(
      ReasonOf(Ask<v1::UpdateMonitorResponse>(
          "name: 'monitors/a' settings { model: 'models/pump' question { property: 'P=?' } }")),
      "INVALID_QUESTION");
  EXPECT_EQ(ReasonOf(Create()), "MONITOR_EXISTS");
  EXPECT_EQ(ReasonOf(Ask<v1::DeleteModelResponse>("name: 'models/pump'")), "MODEL_IN_USE");
  EXPECT_EQ(Answer().SerializeAsString(), before);
  EXPECT_TRUE(Append("6", "worn", "r").ok()) << "a refused request does not use up its id";
}

TEST_F(Stored, RefusesSettingsAndNamesThatAMonitorCannotHave) {
  for (const std::string& settings :
       {PumpWith("at: 3"), PumpWith("objective: OBJECTIVE_MAX"), PumpWith("threshold: -1"),
        PumpWith("", "follow_period_seconds: 5"), PumpWith("", "follow_period_seconds: nan"),
        std::string("settings { model: 'models/pump' question { weights {} } }")}) {
    EXPECT_EQ(ReasonOf(Create(settings)), "INVALID_QUESTION") << settings;
  }
  EXPECT_EQ(ReasonOf(Create("settings { model: 'models/none' }")), "MODEL_NOT_FOUND");
  for (const std::string& id :
       std::vector<std::string>{"", " a", "..", "a\\nb", "a\\000", std::string(201, 'a')}) {
    EXPECT_EQ(ReasonOf(Ask<v1::CreateMonitorResponse>("monitor_id: '" + id + "' " + kPumpSettings)),
              "INVALID_REQUEST");
  }
  ASSERT_TRUE(
      Ask<v1::CreateMonitorResponse>(std::string("monitor_id: '<b>Süd/3</b>' ") + kPumpSettings)
          .ok());
  EXPECT_EQ(Ask<v1::ListMonitorsResponse>("").value().monitors(0).name(), "monitors/<b>Süd/3</b>");
}

TEST_F(Stored, ARetryIsAnsweredAsBeforeEvenAfterARestart) {
  const std::string create = std::string(kPumpSettings) + " request_id: 'c'";
  ASSERT_TRUE(Create(create).ok());
  ASSERT_TRUE(Append("1", "smooth", "r").ok());
  ASSERT_TRUE(Append("1", "smooth").ok());
  const std::string remove = "name: 'monitors/a' observation_id: 1 request_id: 'd'";
  ASSERT_TRUE(Ask<v1::DeleteObservationResponse>(remove).ok());
  Restart();
  EXPECT_TRUE(Create(create).ok());
  const auto retried = Append("1", "smooth", "r").value();
  EXPECT_EQ(retried.revision(), 2);
  EXPECT_EQ(retried.observations(0).id(), 1);
  EXPECT_EQ(Ask<v1::DeleteObservationResponse>(remove).value().revision(), 4);
  EXPECT_EQ(ReasonOf(Append("2", "smooth", "r")), "REQUEST_ID_REUSED");
  EXPECT_THAT(IdsIn(Answer()), ElementsAre(2));
}

TEST_F(Stored, ConcurrentAppendsAndTheirRetriesAllLandOnce) {
  ASSERT_TRUE(Create().ok());
  std::vector<std::jthread> clients;
  clients.reserve(6);
  for (int client = 0; client < 6; ++client) {
    clients.emplace_back([this, client] {
      for (int count = 0; count < 8; ++count) {
        const std::string time = absl::StrCat(1 + count * 3 + client % 3);
        EXPECT_EQ(Append(time, "smooth", time).status(), absl::OkStatus());
      }
    });
  }
  clients.clear();
  const v1::GetMonitorResponse answer = Answer();
  EXPECT_EQ(answer.observations_size(), 24);
  EXPECT_EQ(answer.monitor().revision(), 25);
}

TEST_F(Stored, AMonitorGoesOnToTheToleranceAfterItsVerdict) {
  ASSERT_TRUE(
      Create(PumpWith("threshold: 0.9") + " evidence { log " + ExampleText("pump.csv") + "}").ok());
  ExpectPump(Answer().monitor().update());
  EXPECT_EQ(Answer().monitor().update().verdict(), v1::VERDICT_BELOW);
  ASSERT_TRUE(
      Ask<v1::UpdateMonitorResponse>("name: 'monitors/a' " + PumpWith("threshold: 0.03")).ok());
  ExpectPump(Answer().monitor().update());
  EXPECT_EQ(Answer().monitor().update().verdict(), v1::VERDICT_DEPENDS_ON_TIMING);
}

TEST_F(Stored, AnUpdateKeepsTheOldSettingsAndCannotUndoAnothers) {
  ASSERT_TRUE(Create(PumpWith("threshold: 0.1")).ok());
  const auto update = [&](const std::string& threshold) {
    return ReasonOf(Ask<v1::UpdateMonitorResponse>(
        "name: 'monitors/a' expected_" + PumpWith("threshold: 0.1") + PumpWith(threshold)));
  };
  EXPECT_EQ(update("threshold: 0.2"), "");
  EXPECT_EQ(update("threshold: 0.3"), "MONITOR_MISMATCH");
  const auto history = Ask<v1::ListRevisionsResponse>("name: 'monitors/a'").value();
  ASSERT_EQ(history.revisions_size(), 2);
  EXPECT_EQ(history.revisions(0).replaced_settings().question().threshold(), 0.1);
}

TEST_F(Stored, ACalendarCanBeAddedButNotMoved) {
  ASSERT_TRUE(Create().ok());
  ASSERT_TRUE(Append("1", "ok").ok());
  const auto set = [&](const std::string& calendar) {
    return ReasonOf(Ask<v1::UpdateMonitorResponse>("name: 'monitors/a' " + PumpWith(calendar)));
  };
  EXPECT_EQ(set("calendar { start: '2026-01-01' time_unit: TIME_UNIT_DAY }"), "");
  EXPECT_EQ(Answer().observations(0).window_text(), "2026-01-02T00:00:00Z");
  EXPECT_EQ(set("calendar { start: '2026-01-02' time_unit: TIME_UNIT_DAY }"), "MONITOR_MISMATCH");
  EXPECT_EQ(set("calendar { start: '2026-01-01' time_unit: TIME_UNIT_WEEK }"), "MONITOR_MISMATCH");
  EXPECT_EQ(set("calendar { start: '2026-01-01 Europe/London' time_unit: TIME_UNIT_DAY }"),
            "MONITOR_MISMATCH");
  EXPECT_EQ(set(""), "MONITOR_MISMATCH");
  EXPECT_EQ(Append("2026-01-05", "ok").value().observations(0).window(0).latest(), 5);
}

TEST_F(Stored, AMonitorFollowsThePresent) {
  ASSERT_TRUE(Ask<v1::CreateModelResponse>(std::string("model_id: 'fuse' ") + kFuse).ok());
  const std::string start =
      absl::FormatTime("%Y-%m-%dT%H:%M:%SZ", absl::Now() - absl::Hours(1), absl::UTCTimeZone());
  ASSERT_TRUE(
      Create(
          "settings { model: 'models/fuse' follow_period_seconds: 1 question { property: 'blown' "
          "calendar { time_unit: TIME_UNIT_HOUR start: '" +
          start + "' } } }")
          .ok());
  const v1::Monitor first = Answer().monitor();
  WaitUntil([&] { return Answer().monitor().revision() > first.revision(); });
  const v1::Update later = Answer().monitor().update();
  EXPECT_GT(first.update().at(), 0.999);
  EXPECT_GE(later.at(), first.update().at() + 1.0 / 3601);
  ExpectEncloses(later.max(), -std::expm1(-later.at()));
  ASSERT_TRUE(Append("0.5..100", "!blown").ok());
  EXPECT_EQ(Answer().monitor().update().at(), 100);
}

TEST_F(Stored, AnImportIsRepeatableAndRespectsCorrections) {
  const auto import = [&](const std::string& log, const std::string& more = kPumpSettings) {
    return Ask<v1::ImportMonitorsResponse>("log " + FileText("asset,time,observed,note\n" + log) +
                                           more);
  };
  const std::string log = "a,3..4,ok,\nb,1,smooth,first\nb,1,smooth,second\na,4.5,ok,\n";
  const auto first = import(log).value();
  EXPECT_TRUE(first.monitors(0).created());
  EXPECT_EQ(first.monitors(1).added_observations(), 2);
  ASSERT_TRUE(Ask<v1::UpdateObservationResponse>(
                  "name: 'monitors/a' observation { id: 2 window_text: '4..5' observed: 'worn' }")
                  .ok());
  ASSERT_TRUE(Append("5..6", "worn").ok());
  const auto second = import(log + "a,5..6,worn,\nb,1,smooth,third\n").value();
  EXPECT_FALSE(second.monitors(0).created());
  EXPECT_EQ(second.monitors(0).skipped_observations(), 3);
  EXPECT_EQ(second.monitors(1).added_observations(), 1);
  EXPECT_EQ(Answer().monitor().revision(), 3);
  ExpectPump(Answer().monitor().update());

  const auto refused = import("c,1,ok,\nb,2,ok,\na,0.5,ok & worn,\n");
  EXPECT_THAT(std::string(refused.status().message()), HasSubstr("given, row 4"));
  EXPECT_EQ(
      ReasonOf(import(log, PumpWith("calendar { start: '2026-01-01' time_unit: TIME_UNIT_DAY }"))),
      "MONITOR_MISMATCH");
  EXPECT_EQ(
      ReasonOf(Ask<v1::ImportMonitorsResponse>("log " + ExampleText("pump.csv") + kPumpSettings)),
      "INVALID_EVIDENCE");
  EXPECT_EQ(Ask<v1::ListMonitorsResponse>("").value().monitors_size(), 2);
  EXPECT_EQ(Answer("monitors/b").observations_size(), 3);
  EXPECT_EQ(import(log, std::string(kPumpSettings) + " prefix: 'x/'").value().monitors(0).name(),
            "monitors/x/a");
}

TEST_F(Stored, AnImportRemembersARowThatWasThereAlready) {
  ASSERT_TRUE(Create().ok());
  ASSERT_TRUE(Append("3..4", "ok").ok());
  const std::string import = "log " + FileText("asset,time,observed\na,3..4,ok\n") + kPumpSettings;
  ASSERT_TRUE(Ask<v1::ImportMonitorsResponse>(import).ok());
  ASSERT_TRUE(Ask<v1::DeleteObservationResponse>("name: 'monitors/a' observation_id: 1").ok());
  EXPECT_EQ(Ask<v1::ImportMonitorsResponse>(import).value().monitors(0).added_observations(), 0);
  EXPECT_EQ(Answer().monitor().revision(), 3);
}

TEST_F(Stored, AnImportStartsAfreshUnderAnotherCalendar) {
  const auto since = [](const std::string& day) {
    return PumpWith("calendar { start: '" + day + "' time_unit: TIME_UNIT_DAY }");
  };
  const auto import = [&](const std::string& day, const std::string& start) {
    const std::string log = FileText("asset,date,observed\na," + day + ",ok\n");
    return Ask<v1::ImportMonitorsResponse>("log " + log + since(start)).value().monitors(0);
  };
  ASSERT_EQ(import("2026-01-02", "2026-01-01").added_observations(), 1);
  ASSERT_TRUE(Ask<v1::DeleteObservationResponse>("name: 'monitors/a' observation_id: 1").ok());
  ASSERT_TRUE(Ask<v1::UpdateMonitorResponse>("name: 'monitors/a' " + since("2026-01-01")).ok());
  EXPECT_EQ(import("2026-01-02", "2026-01-01").added_observations(), 0);
  ASSERT_TRUE(Ask<v1::UpdateMonitorResponse>("name: 'monitors/a' " + since("2026-03-01")).ok());
  EXPECT_EQ(import("2026-03-02", "2026-03-01").added_observations(), 1);
}

TEST_F(Stored, RefusesAFieldOfALaterRelease) {
  for (const bool in_window : {false, true}) {
    const auto request =
        std::make_shared<v1::CreateMonitorRequest>(FromText<v1::CreateMonitorRequest>(
            std::string("monitor_id: 'a' evidence { observations { window {} observed: 'ok' } } ") +
            kPumpSettings));
    google::protobuf::Message* part = request->mutable_settings()->mutable_question();
    if (in_window) part = request->mutable_evidence()->mutable_observations(0)->mutable_window(0);
    part->GetReflection()->MutableUnknownFields(part)->AddVarint(100, 1);
    EXPECT_THAT(
        std::string(AwaitNext(service_->Call(MethodOf(*request->GetDescriptor()), request, {}))
                        .status()
                        .message()),
        HasSubstr("field 100"));
  }
}

TEST_F(Stored, HoldsMonitorsToTheLimits) {
  Restart({.max_watchers = 1, .max_monitors = 1, .max_observations = 1});
  EXPECT_EQ(ReasonOf(Ask<v1::ImportMonitorsResponse>(
                "log " + FileText("asset,time,observed\na,1,ok\nb,1,ok\n") + kPumpSettings)),
            "LIMIT_EXCEEDED");
  ASSERT_TRUE(Create().ok());
  EXPECT_EQ(
      ReasonOf(Ask<v1::CreateMonitorResponse>(std::string("monitor_id: 'b' ") + kPumpSettings)),
      "LIMIT_EXCEEDED");
  ASSERT_TRUE(Append("1", "ok").ok());
  EXPECT_EQ(ReasonOf(Append("2", "ok")), "LIMIT_EXCEEDED");
  {
    const Reader<v1::WatchMonitorsResponse> only(*service_, "");
    EXPECT_EQ(ReasonOf(Ask<v1::WatchMonitorsResponse>("")), "BUSY");
  }
  WaitUntil([&] { return service_->stats().watchers == 0; });
  EXPECT_TRUE(Ask<v1::WatchMonitorsResponse>("").ok());
}

TEST_F(Stored, AMonitorWhoseModelNoLongerBuildsShowsAFailure) {
  ASSERT_TRUE(Create(PumpWith("calendar { start: '2020-01-01' time_unit: TIME_UNIT_YEAR }",
                              "follow_period_seconds: 3600"))
                  .ok());
  ASSERT_FALSE(Answer().monitor().has_failure());
  service_ = nullptr;
  // As when its period passes while no server runs.
  ASSERT_EQ(scratch_.Open()->Transact(store::Access::kWrite,
                                      [](store::Transaction& t) {
                                        return store::Enqueue(t, store::WorkKind::kMonitor,
                                                              "monitors/a");
                                      }),
            absl::OkStatus());
  Restart({.model_limits = {.max_states = 2}});
  WaitUntil([&] { return Answer().monitor().has_failure(); });
  const v1::Monitor monitor = Answer().monitor();
  EXPECT_EQ(monitor.failure().reason(), "LIMIT_EXCEEDED");
  EXPECT_LT(monitor.update_revision(), monitor.revision());
}

}  // namespace
}  // namespace whenabouts
