#include <atomic>
#include <thread>

#include "proto/support/updates.h"
#include "tests/server/store/store_fixture.h"

namespace whenabouts::store {
namespace {

using Stage = Outcome::Stage;

TEST_F(Store, OnlyTheSameRequestWithTheSameDefinitionIsARetry) {
  const StoredModel first = AddNamedModel("pump", "a", "request-1").value();
  EXPECT_EQ(AddNamedModel("pump", "a", "request-1").value().model.SerializeAsString(),
            first.model.SerializeAsString());
  EXPECT_EQ(ReasonOf(AddNamedModel("pump", "b", "request-1")), "MODEL_EXISTS");
  EXPECT_EQ(ReasonOf(AddNamedModel("pump", "a", "request-2")), "MODEL_EXISTS");
  EXPECT_EQ(ReasonOf(AddNamedModel("m")), "MODEL_EXISTS");
  EXPECT_EQ(Do(ReadDefinition, first).value().source().files(0).contents(),
            std::string("\0\377'", 3));
}

TEST_F(Store, ListsByBytesEvenAfterARemovedName) {
  for (const char* id : {"d", "b", "a", "c", "Z"}) ASSERT_TRUE(AddNamedModel(id).ok());
  ASSERT_TRUE(Do(DeleteModel, "models/b").ok());
  const auto page = Do(ListModels, "models/b", 2).value();
  ASSERT_EQ(page.size(), 2);
  EXPECT_EQ(page[0].model.name() + page[1].model.name(), "models/cmodels/d");
  EXPECT_EQ(Do(ListModels, "", 1).value().at(0).model.name(), "models/Z");
  EXPECT_EQ(ReasonOf(Do(DeleteModel, "models/b")), "MODEL_NOT_FOUND");
}

TEST_F(Store, KeepsAModelWhileAMonitorOrAnUnfinishedJobUsesIt) {
  ASSERT_TRUE(Do(CommitChange, NewMonitor("a")).ok());
  EXPECT_EQ(ReasonOf(Do(DeleteModel, "models/m")), "MODEL_IN_USE");
  ASSERT_TRUE(Do(DeleteMonitor, "monitors/a").ok());
  const std::string job = Do(AddJob, JobOn("models/m"), 10).value().name();
  EXPECT_EQ(ReasonOf(Do(DeleteModel, "models/m")), "MODEL_IN_USE");
  ASSERT_TRUE(Do(CancelJob, job, kLong).ok());
  EXPECT_TRUE(Do(DeleteModel, "models/m").ok());
  EXPECT_EQ(ReasonOf(Do(CommitChange, NewMonitor("a"))), "MODEL_NOT_FOUND");
  ASSERT_TRUE(AddNamedModel("m", "another digest").ok());
  EXPECT_EQ(ReasonOf(Do(CommitChange, NewMonitor("a"))), "CONFLICT");
}

TEST_F(Store, OfRivalChangesExactlyOneIsMade) {
  MonitorChange change = NewMonitor("a");
  for (std::uint32_t revision = 1; revision <= 5; ++revision) {
    std::atomic<int> made = 0;
    std::vector<std::jthread> rivals(4);
    for (std::jthread& rival : rivals) {
      rival = std::jthread([&] {
        const auto result = Do(CommitChange, change);
        if (result.ok()) ++made;
        EXPECT_EQ(ReasonOf(result), result.ok() ? "" : "CONFLICT") << result.status();
      });
    }
    rivals.clear();
    EXPECT_EQ(made, 1);
    change = ChangeTo(Do(ReadFullMonitor, "monitors/a").value());
    EXPECT_EQ(change.base.revision(), revision);
  }
}

TEST_F(Store, AStaleOwnerCannotOverwriteAMonitorsResult) {
  const v1::Monitor basis = Do(CommitChange, NewMonitor("a")).value();
  const Lease stale = LeaseOne(WorkKind::kMonitor, kLapsed);
  const Lease fresh = LeaseOne(WorkKind::kMonitor);
  EXPECT_FALSE(Do(SaveMonitorOutcome, stale, basis, Bounds(0.9, Stage::kEnded), kLong).value());
  EXPECT_TRUE(Do(SaveMonitorOutcome, fresh, basis, Bounds(0.5, Stage::kEnded), kLong).value());
  EXPECT_FALSE(Do(SaveMonitorOutcome, stale, basis, Bounds(0.9, Stage::kEnded), kLong).value());
  EXPECT_FALSE(IsDue(WorkKind::kMonitor));
  const v1::Monitor answered = Do(ReadFullMonitor, "monitors/a").value();
  EXPECT_EQ(answered.update().max().upper(), 0.5);
  EXPECT_EQ(answered.update().max().witness_size(), 1);

  ASSERT_TRUE(Do(CommitChange, ChangeTo(answered)).ok());
  EXPECT_FALSE(Do(SaveMonitorOutcome, stale, basis, Bounds(0.4, Stage::kEnded), kLong).value());
  const v1::Monitor changed = Do(ReadFullMonitor, "monitors/a").value();
  EXPECT_EQ(changed.update().max().upper(), 0.5);
  EXPECT_EQ(changed.update().max().witness_size(), 0) << "it is for other observations";
  EXPECT_FALSE(IsAnswered(changed));
}

TEST_F(Store, ASupersededRevisionKeepsItsBoundsAsHistoryOnly) {
  const v1::Monitor first = Do(CommitChange, NewMonitor("a")).value();
  const Lease slow = LeaseOne(WorkKind::kMonitor);
  ASSERT_TRUE(Do(SaveMonitorOutcome, slow, first, Bounds(0.9), kLong).value());
  const v1::Monitor second = Do(CommitChange, ChangeTo(first)).value();
  EXPECT_EQ(second.update().stop_reason(), v1::STOP_REASON_SUPERSEDED);
  ASSERT_TRUE(Do(SaveMonitorOutcome, LeaseOne(WorkKind::kMonitor), second,
                 Bounds(0.95, Stage::kEnded), kLong)
                  .value());
  EXPECT_FALSE(Do(SaveMonitorOutcome, slow, first, Bounds(0.8, Stage::kGivenBack), kLong).value());

  EXPECT_EQ(Do(ReadFullMonitor, "monitors/a").value().update().max().upper(), 0.95);
  const auto history = Do(ListRevisions, "monitors/a", 99, 99).value();
  ASSERT_EQ(history.size(), 2);
  EXPECT_EQ(history[0].update().max().upper(), 0.95);
  EXPECT_EQ(history[1].update().max().upper(), 0.8);
  EXPECT_EQ(history[1].update().stop_reason(), v1::STOP_REASON_SUPERSEDED);
}

TEST_F(Store, BoundsOfADeletedMonitorNeverReachItsNamesake) {
  MonitorChange change = NewMonitor("a");
  change.written = {FromText<v1::Observation>("id: 1 window {}")};
  change.request_id = "r";
  const v1::Monitor deleted = Do(CommitChange, change).value();
  const Lease lease = LeaseOne(WorkKind::kMonitor);
  ASSERT_TRUE(Do(DeleteMonitor, "monitors/a").ok());
  const v1::Monitor namesake = Do(CommitChange, NewMonitor("a")).value();
  EXPECT_EQ(ReasonOf(Do(CommitChange, ChangeTo(deleted))), "CONFLICT");
  for (int revision = 1; revision <= 2; ++revision) {
    EXPECT_FALSE(Do(SaveMonitorOutcome, lease, deleted, Bounds(0.1, Stage::kEnded), kLong).value());
    EXPECT_FALSE(Do(ReadFullMonitor, "monitors/a").value().has_update());
    EXPECT_EQ(Do(CommitChange, ChangeTo(namesake)).ok(), revision == 1);
  }
  EXPECT_TRUE(Do(ReadObservations, "monitors/a").value().empty());
  EXPECT_FALSE(Do(FindReceipt, "monitors/a", "r").value());
}

TEST_F(Store, ForgetsOnlyOldRevisionsOfTheClock) {
  MonitorChange change = NewMonitor("a");
  change.settings.set_follow_period_seconds(1e-9);
  ASSERT_TRUE(Do(CommitChange, change).ok());
  for (int round = 0; round < 6; ++round) {
    const Lease lease = LeaseOne(WorkKind::kMonitor);
    ASSERT_TRUE(Do(AdvanceClock, lease, kLong, 2).ok());
    const v1::Monitor basis = Do(ReadFullMonitor, "monitors/a").value();
    ASSERT_TRUE(Do(SaveMonitorOutcome, lease, basis, Bounds(1, Stage::kEnded), kLong).value());
  }
  std::vector<int> kept;
  const auto history = Do(ListRevisions, "monitors/a", 99, 99).value();
  kept.reserve(history.size());
  for (const v1::Revision& entry : history) kept.push_back(static_cast<int>(entry.revision()));
  EXPECT_THAT(kept, testing::ElementsAre(6, 5, 1));
}

TEST_F(Store, AnAnswerForATimeLongPastIsRefreshedAtOnce) {
  for (const absl::Duration age : {kLong / 2, 2 * kLong}) {
    MonitorChange change = NewMonitor(absl::FormatDuration(age));
    change.settings.set_follow_period_seconds(absl::ToDoubleSeconds(kLong));
    v1::Monitor basis = Do(CommitChange, change).value();
    *basis.mutable_revision_time() = ToTimestamp(FromTimestamp(basis.revision_time()) - age);
    ASSERT_TRUE(Do([&](Transaction& t) {
                  return t.Execute("UPDATE monitors SET monitor = $2 WHERE name = $1",
                                   {basis.name(), basis});
                }).ok());
    ASSERT_TRUE(
        Do(SaveMonitorOutcome, LeaseOne(WorkKind::kMonitor), basis, Bounds(1, Stage::kEnded), kLong)
            .value());
    EXPECT_EQ(IsDue(WorkKind::kMonitor), age > kLong);
  }
}

TEST_F(Store, AnInternalErrorWithdrawsTheBoundsBeforeIt) {
  const v1::Monitor basis = Do(CommitChange, NewMonitor("a")).value();
  const Lease lease = LeaseOne(WorkKind::kMonitor);
  ASSERT_TRUE(Do(SaveMonitorOutcome, lease, basis, Bounds(0.9), kLong).value());
  const Outcome failure{Stage::kEnded, std::nullopt, absl::InternalError("contradiction")};
  ASSERT_TRUE(Do(SaveMonitorOutcome, lease, basis, failure, kLong).value());
  const v1::Monitor failed = Do(ReadFullMonitor, "monitors/a").value();
  EXPECT_EQ(failed.failure().code(), "INTERNAL");
  EXPECT_EQ(failed.failure().message(), "contradiction");
  EXPECT_FALSE(failed.has_update());
}

TEST_F(Store, AWaitForAnAnswerCountsFromTheFirstChange) {
  const v1::Monitor first = Do(CommitChange, NewMonitor("a")).value();
  const v1::Monitor second = Do(CommitChange, ChangeTo(first)).value();
  EXPECT_EQ(FromTimestamp(second.waiting_since()), FromTimestamp(first.revision_time()));
  ASSERT_TRUE(
      Do(SaveMonitorOutcome, LeaseOne(WorkKind::kMonitor), second, Bounds(1, Stage::kEnded), kLong)
          .value());
  EXPECT_FALSE(Do(ReadFullMonitor, "monitors/a").value().has_waiting_since());
}

TEST_F(Store, AFailedMonitorStaysQueuedUnlessItWasAbandoned) {
  v1::Monitor basis = NewMonitor("a").base;
  for (const bool abandoned : {false, true}) {
    basis = Do(CommitChange, ChangeTo(basis)).value();
    const Outcome failure{Stage::kEnded, std::nullopt,
                          WithReason(abandoned ? kAbandoned : "OTHER", absl::AbortedError(""))};
    ASSERT_TRUE(
        Do(SaveMonitorOutcome, LeaseOne(WorkKind::kMonitor), basis, failure, kLong).value());
    EXPECT_EQ(Do([](Transaction& t) { return t.Count("SELECT count(*) FROM work"); }).value(),
              abandoned ? 0 : 1);
  }
}

TEST_F(Store, AJobIsMadeOncePerRequestAndWithinTheLimit) {
  const std::string name = Do(AddJob, JobOn("models/m", "r"), 1).value().name();
  EXPECT_EQ(Do(AddJob, JobOn("models/m", "r"), 1).value().name(), name);
  NewJob other = JobOn("models/m", "r");
  other.digest = "another request";
  EXPECT_EQ(ReasonOf(Do(AddJob, other, 9)), "REQUEST_ID_REUSED");
  EXPECT_EQ(ReasonOf(Do(AddJob, JobOn("models/m"), 1)), "BUSY");
  EXPECT_EQ(ReasonOf(Do(AddJob, JobOn("models/none"), 9)), "MODEL_NOT_FOUND");
}

TEST_F(Store, AStaleOwnerCannotOverwriteAJobsResult) {
  const std::string name = Do(AddJob, JobOn("models/m"), 9).value().name();
  const Lease stale = LeaseOne(WorkKind::kJob);
  ASSERT_TRUE(Do(SaveJobOutcome, stale, Bounds(0.9), kLapsed, kLong).value());
  const Lease fresh = LeaseOne(WorkKind::kJob);
  EXPECT_FALSE(Do(SaveJobOutcome, stale, Bounds(0.8, Stage::kEnded), kLong, kLong).value());
  EXPECT_EQ(Do(FindJob, name).value().job.update().max().upper(), 0.9);
  EXPECT_TRUE(Do(SaveJobOutcome, fresh, Bounds(0.5, Stage::kEnded), kLong, kLong).value());
  EXPECT_FALSE(Do(SaveJobOutcome, stale, Bounds(0.8), kLong, kLong).value());
  const v1::Job job = Do(FindJob, name).value().job;
  EXPECT_EQ(job.state(), v1::JOB_STATE_SUCCEEDED);
  EXPECT_EQ(job.update().max().upper(), 0.5);
}

TEST_F(Store, ARunningJobIsCancelledByItsOwnerWithItsBounds) {
  const std::string name = Do(AddJob, JobOn("models/m"), 9).value().name();
  const Lease lease = LeaseOne(WorkKind::kJob);
  ASSERT_TRUE(Do(CancelJob, name, kLong).ok());
  EXPECT_TRUE(Do(FindJob, name).value().cancel_requested);
  EXPECT_FALSE(HasEnded(Do(FindJob, name).value().job));
  ASSERT_TRUE(Do(SaveJobOutcome, lease, Bounds(0.7, Stage::kGivenBack), kLong, kLong).value());
  const v1::Job job = Do(FindJob, name).value().job;
  EXPECT_EQ(job.state(), v1::JOB_STATE_CANCELLED);
  EXPECT_EQ(job.update().stop_reason(), v1::STOP_REASON_CANCELLED);
  EXPECT_FALSE(IsDue(WorkKind::kJob));
}

TEST_F(Store, ListsJobsNewestFirstAndForgetsExpiredOnes) {
  std::vector<std::string> names(3);
  for (std::string& name : names) name = Do(AddJob, JobOn("models/m"), 9).value().name();
  ASSERT_TRUE(Do(CancelJob, names[0], kLapsed).ok());
  ASSERT_TRUE(Do(CancelJob, names[1], kLong).ok());
  const auto named = [](const std::string& name) {
    return testing::Property(&v1::Job::name, name);
  };
  EXPECT_THAT(Do(ListJobs, "", 9, false).value(),
              testing::ElementsAre(named(names[2]), named(names[1])));
  EXPECT_THAT(Do(ListJobs, names[2], 9, false).value(), testing::ElementsAre(named(names[1])));
  EXPECT_THAT(Do(ListJobs, "", 9, true).value(), testing::ElementsAre(named(names[2])));
  EXPECT_EQ(ReasonOf(Do(FindJob, names[0])), "JOB_NOT_FOUND");
  ASSERT_TRUE(Do(DeleteExpiredJobs).ok());
  EXPECT_EQ(Do([](Transaction& t) { return t.Count("SELECT count(*) FROM job_inputs"); }).value(),
            2);
}

}  // namespace
}  // namespace whenabouts::store
