#include <cmath>
#include <latch>
#include <list>
#include <random>
#include <thread>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "proto/support/updates.h"
#include "tests/server/service/caller.h"
#include "tests/server/service/shared_store.h"

namespace whenabouts {
namespace {

using JobWatch = Reader<v1::WatchJobResponse>;
using MonitorWatch = Reader<v1::WatchMonitorsResponse>;

std::string Submit(Endpoint& endpoint, const std::string& request) {
  return "name: '" + Call<v1::SubmitJobResponse>(endpoint, request).value().job().name() + "'";
}

// "monitors/a", whose every revision takes until it is stopped.
void CreateEndlessMonitor(Endpoint& endpoint) {
  ASSERT_TRUE(Call<v1::CreateModelResponse>(endpoint,
                                            "model_id: 'p'" + DefinitionText("philosophers.prism"))
                  .ok());
  ASSERT_TRUE(
      Call<v1::CreateMonitorResponse>(endpoint, "monitor_id: 'a' settings { model: 'models/p'" +
                                                    EndlessQuestion() + "}" + EndlessEvidence())
          .ok());
}

void ReadUntil(MonitorWatch& watch, const std::function<bool(const v1::Monitor&)>& wanted) {
  while (std::ranges::none_of(watch.Next().value().monitors(), wanted)) {
  }
}

void ReadUntilBounds(MonitorWatch& watch, std::uint32_t revision) {
  ReadUntil(watch,
            [=](const v1::Monitor& monitor) { return monitor.update_revision() == revision; });
}

v1::Update ReadUntilBounds(JobWatch& watch) {
  while (!watch.Next().value().job().has_update()) {
  }
  return watch.read().back().job().update();
}

TEST_F(Stored, AJobRunsWithoutAClientAndOutlivesTheServer) {
  const std::string request = R"(model: "models/pump" request_id: "r"
      question { property: 'P=? [F<=6 "failed"]' } evidence { log )" +
                              ExampleText("pump.csv") + "}";
  const std::string name = Submit(*service_, request);
  Restart();
  EXPECT_EQ(Submit(*service_, request), name);
  for (int watcher = 0; watcher < 2; ++watcher) {
    JobWatch watch(*service_, name);
    ASSERT_EQ(watch.ReadToEnd(), absl::OkStatus());
    ExpectPromise(UpdatesIn(watch.read()));
    ExpectEncloses(watch.read().back().job().update().max(), kPumpMax);
  }
  EXPECT_EQ(Ask<v1::CancelJobResponse>(name).value().job().state(), v1::JOB_STATE_SUCCEEDED);
  EXPECT_EQ(Ask<v1::GetJobResponse>(name).value().observations_size(), 3);
  EXPECT_EQ(Ask<v1::ListJobsResponse>("").value().jobs_size(), 1);
  EXPECT_EQ(ReasonOf(Ask<v1::WatchJobResponse>("name: 'jobs/none'")), "JOB_NOT_FOUND");
}

TEST_F(Stored, AMistakeFailsTheSubmissionOrElseTheJob) {
  const auto with = [](const std::string& observation) {
    return "model: 'models/pump' question { property: 'ok' } evidence { observations { " +
           observation + " } }";
  };
  EXPECT_EQ(ReasonOf(Ask<v1::SubmitJobResponse>(with("window_text: 'soon' observed: 'ok'"))),
            "INVALID_EVIDENCE");
  JobWatch watch(*service_, Submit(*service_, with("window_text: '0' observed: 'failed'")));
  ASSERT_EQ(watch.ReadToEnd(), absl::OkStatus());
  EXPECT_EQ(watch.read().back().job().state(), v1::JOB_STATE_FAILED);
  EXPECT_EQ(watch.read().back().job().failure().reason(), "IMPOSSIBLE_EVIDENCE");
}

TEST_F(Stored, EveryWatcherOfACancelledJobGetsOneLastUpdate) {
  const std::string name = Submit(*service_, Endless());
  JobWatch quick(*service_, name);
  JobWatch slow(*service_, name);
  JobWatch leaving(*service_, name);
  ReadUntilBounds(slow);
  ReadUntilBounds(leaving);
  leaving.Cancel();
  EXPECT_TRUE(absl::IsCancelled(leaving.ReadToEnd()));
  const std::jthread reading([&] {
    EXPECT_EQ(quick.ReadToEnd(), absl::OkStatus());
    ExpectPromise(UpdatesIn(quick.read()));
  });
  const v1::Job job = Ask<v1::CancelJobResponse>(name).value().job();
  EXPECT_EQ(job.state(), v1::JOB_STATE_CANCELLED);
  ASSERT_EQ(slow.ReadToEnd(), absl::OkStatus());
  ExpectPromise(UpdatesIn(slow.read()));
  EXPECT_EQ(slow.read().back().job().SerializeAsString(), job.SerializeAsString());
}

TEST_F(Stored, AShortJobPassesEndlessOnes) {
  Restart({.workers = 1});
  for (int count = 0; count < 3; ++count) Submit(*service_, Endless());
  JobWatch watch(*service_, Submit(*service_, "model: 'models/pump' question { property: 'ok' }"));
  ASSERT_EQ(watch.ReadToEnd(), absl::OkStatus());
  EXPECT_EQ(watch.read().back().job().state(), v1::JOB_STATE_SUCCEEDED);
}

TEST_F(Stored, DrainingSuspendsWorkWhichResumesInsideItsBounds) {
  const std::string name = Submit(*service_, Endless());
  CreateEndlessMonitor(*service_);
  std::vector<v1::Update> of_job;
  std::vector<v1::Update> of_monitor;
  const auto extend = [](std::vector<v1::Update>& all, const std::vector<v1::Update>& more) {
    ExpectPromise(more);
    EXPECT_EQ(more.back().stop_reason(), v1::STOP_REASON_SUSPENDED);
    if (!all.empty()) all.back().clear_stop_reason();
    all.insert(all.end(), more.begin(), more.end());
    ExpectPromise(all);
  };
  for (int life = 0; life < 2; ++life) {
    {
      JobWatch job(*service_, name);
      MonitorWatch monitors(*service_, "");
      while (ReadUntilBounds(job).iteration() < 4) {
      }
      ReadUntilBounds(monitors, 1);
      service_->Drain(absl::ZeroDuration());
      EXPECT_EQ(job.ReadToEnd(), ShuttingDown());
      EXPECT_EQ(monitors.ReadToEnd(), ShuttingDown());
      extend(of_job, UpdatesIn(job.read()));
      extend(of_monitor, UpdatesIn(monitors.read(), "monitors/a", 1));
    }
    Restart();
    WaitUntil(
        [&] { return service_->stats().running_jobs + service_->stats().running_monitors == 2; });
    EXPECT_EQ(service_->stats().takeovers, 0);
  }
}

TEST_F(Stored, AChangeSupersedesTheRunningRefinement) {
  CreateEndlessMonitor(*service_);
  MonitorWatch one(*service_, "name: 'monitors/a'");
  MonitorWatch slow(*service_, "");
  ReadUntilBounds(slow, 1);
  for (std::uint32_t revision = 1; revision <= 3; ++revision) {
    // The very first bounds may be the trivial ones.
    ReadUntil(one, [=](const v1::Monitor& monitor) {
      return monitor.update_revision() == revision && monitor.update().max().lower() > 0;
    });
    ASSERT_TRUE(Append("0", "true").ok());
  }
  ReadUntilBounds(one, 4);
  ReadUntilBounds(slow, 4);
  WaitUntil([&] { return service_->stats().running_monitors == 1; });
  const auto history = Ask<v1::ListRevisionsResponse>("name: 'monitors/a'").value();
  EXPECT_FALSE(history.revisions(0).has_update());
  EXPECT_EQ(history.revisions(1).update().stop_reason(), v1::STOP_REASON_SUPERSEDED);
  EXPECT_GT(history.revisions(1).update().max().lower(), 0);

  ASSERT_TRUE(Ask<v1::DeleteMonitorResponse>("name: 'monitors/a'").ok());
  EXPECT_EQ(ReasonOf(one.ReadToEnd()), "MONITOR_NOT_FOUND");
  EXPECT_THAT(slow.Next().value().deleted(), testing::ElementsAre("monitors/a"));
  for (const int revision : {1, 2, 3, 4})
    ExpectPromise(UpdatesIn(one.read(), "monitors/a", revision));
  for (const int revision : {1, 4}) ExpectPromise(UpdatesIn(slow.read(), "monitors/a", revision));
  WaitUntil([&] { return service_->stats().running_monitors == 0; });
}

TEST_F(Stored, WatchersComeAndGoWhileMonitorsDo) {
  std::list<std::jthread> clients;
  for (int client = 0; client < 4; ++client) {
    clients.emplace_back([this, client] {
      std::mt19937 chance(client);
      for (int step = 0; step < 40; ++step) {
        MonitorWatch watch(*service_, step % 2 == 0 ? "" : "name: 'monitors/a'");
        const std::jthread canceller([&] { watch.Cancel(); });
        Reader<v1::GetMonitorResponse> waiting(*service_, "name: 'monitors/a' wait: true");
        absl::Status status;
        switch (chance() % 4) {
          case 0:
            status = Create();
            break;
          case 1:
            status = Ask<v1::DeleteMonitorResponse>("name: 'monitors/a'").status();
            break;
          default:
            status = Append(absl::StrCat(1 + chance() % 9), "smooth").status();
        }
        EXPECT_THAT(ReasonOf(status), testing::AnyOf("MONITOR_EXISTS", "MONITOR_NOT_FOUND",
                                                     status.ok() ? "" : "CONFLICT"));
        EXPECT_FALSE(watch.ReadToEnd().ok());
        const auto answer = waiting.Next();
        EXPECT_TRUE(answer.ok() ? IsAnswered(answer->monitor())
                                : absl::IsNotFound(answer.status()));
      }
    });
  }
  clients.clear();
  WaitUntil([&] { return service_->stats().watchers == 0; });
}

class Replicas : public testing::Test {
 protected:
  struct Replica {
    Replica(std::unique_ptr<SharedStore::Link> owned, Log log, absl::Duration longest_outage)
        : link(*owned),
          service({.workers = 1,
                   .lease_term = absl::Seconds(1),
                   .longest_outage = longest_outage,
                   .log = std::move(log)},
                  std::move(owned)) {}

    SharedStore::Link& link;
    Service service;
  };

  Replica& Add(Log log = ServiceOptions().log,
               absl::Duration longest_outage = absl::InfiniteDuration()) {
    return replicas_.emplace_back(std::make_unique<SharedStore::Link>(shared_), std::move(log),
                                  longest_outage);
  }

  ScratchStore scratch_;
  SharedStore shared_{scratch_.Open()};
  std::list<Replica> replicas_;
};

TEST_F(Replicas, WorkOfOneThatIsCutOffIsTakenOverAndItsWatchersCatchUp) {
  Replica& first = Add();
  const std::string name = Submit(first.service, Endless());
  JobWatch watch(first.service, name);
  ReadUntilBounds(watch);
  first.link.SetAway(true);
  EXPECT_EQ(ReasonOf(Call<v1::GetJobResponse>(first.service, name)), "STORE_UNAVAILABLE");
  EXPECT_EQ(ReasonOf(Call<v1::WatchMonitorsResponse>(first.service, "")), "STORE_UNAVAILABLE");
  EXPECT_FALSE(first.service.stats().store_available);
  EXPECT_TRUE(
      LastUpdate(first.service, std::string(kFuse) + " question { property: 'blown' }").ok());

  Replica& second = Add();
  WaitUntil([&] { return second.service.stats().takeovers > 0; });
  const v1::Job cancelled = Call<v1::CancelJobResponse>(second.service, name).value().job();
  first.link.SetAway(false);
  ASSERT_EQ(watch.ReadToEnd(), absl::OkStatus());
  ExpectPromise(UpdatesIn(watch.read()));
  WaitUntil([&] { return first.service.stats().running_jobs == 0; });
  EXPECT_EQ(Call<v1::GetJobResponse>(first.service, name).value().job().SerializeAsString(),
            cancelled.SerializeAsString());
}

TEST_F(Replicas, ALongOutageEndsTheWatchesAfterALastUpdate) {
  Replica& replica = Add(ServiceOptions().log, absl::Milliseconds(1));
  JobWatch job(replica.service, Submit(replica.service, Endless()));
  ReadUntilBounds(job);
  Reader<v1::WatchMonitorsResponse> fleet(replica.service, "");
  ASSERT_TRUE(fleet.Next().ok());

  replica.link.SetAway(true);
  EXPECT_EQ(ReasonOf(fleet.ReadToEnd()), "STORE_UNAVAILABLE");
  EXPECT_EQ(ReasonOf(job.ReadToEnd()), "STORE_UNAVAILABLE");
  ExpectPromise(UpdatesIn(job.read()));
  EXPECT_EQ(UpdatesIn(job.read()).back().stop_reason(), v1::STOP_REASON_SUSPENDED);

  replica.link.SetAway(false);
  WaitUntil([&] { return replica.service.stats().store_available; });
  EXPECT_TRUE(Call<v1::WatchMonitorsResponse>(replica.service, "").ok());
}

TEST_F(Replicas, ALateAnswerIsForTheModelThatItsRevisionHad) {
  std::atomic<bool> frozen = false;
  std::latch thawed(1);
  std::atomic<SharedStore::Link*> to_freeze = nullptr;
  Replica& late = Add([&](const LogEvent& event) {
    if (!event.message.starts_with("refresh ")) return;
    SharedStore::Link* const link = to_freeze.exchange(nullptr);
    if (link == nullptr) return;
    link->KeepForThisThread();
    frozen = true;
    thawed.wait();
  });
  const auto add_fuse = [](Service& service, const std::string& id, const std::string& rate) {
    const std::string fuse = absl::StrReplaceAll(kFuse, {{"rates: 1", "rates: " + rate}});
    EXPECT_TRUE(Call<v1::CreateModelResponse>(service, "model_id: '" + id + "' " + fuse).ok());
  };
  const auto on = [](const std::string& id) {
    return " settings { model: 'models/" + id + "' question { property: 'P=? [F<=1 blown]' } }";
  };
  add_fuse(late.service, "fuse", "1");
  add_fuse(late.service, "spare", "1");
  to_freeze = &late.link;
  // Its answer may have to wait for the frozen worker.
  const Reader<v1::CreateMonitorResponse> creating(late.service, "monitor_id: 'a'" + on("fuse"));
  WaitUntil([&] { return frozen.load(); });

  Service& other = Add().service;
  EXPECT_TRUE(Call<v1::UpdateMonitorResponse>(other, "name: 'monitors/a'" + on("spare")).ok());
  EXPECT_TRUE(Call<v1::DeleteModelResponse>(other, "name: 'models/fuse'").ok());
  add_fuse(other, "fuse", "5");
  thawed.count_down();
  late.service.Drain(absl::Minutes(1));
  const auto history = Call<v1::ListRevisionsResponse>(other, "name: 'monitors/a'").value();
  ExpectEncloses(history.revisions(1).update().max(), -std::expm1(-1), INFINITY);
}

TEST_F(Replicas, RivalAppendsAllLandAndAMissedDeletionIsCaughtUp) {
  Replica& first = Add();
  Replica& second = Add();
  Replica& absent = Add();
  ASSERT_TRUE(Call<v1::CreateModelResponse>(first.service,
                                            "model_id: 'pump'" + DefinitionText("pump.prism"))
                  .ok());
  for (const char* id : {"a", "b"}) {
    ASSERT_TRUE(Call<v1::CreateMonitorResponse>(
                    second.service, absl::StrCat("monitor_id: '", id, "' ", kPumpSettings))
                    .ok());
  }
  MonitorWatch watch(absent.service, "");
  ReadUntil(watch, [](const v1::Monitor& monitor) { return monitor.name() == "monitors/b"; });
  absent.link.SetAway(true);
  const auto append_all = [](Replica* replica) {
    for (int time = 1; time <= 10; ++time) {
      EXPECT_TRUE(
          Call<v1::AppendObservationsResponse>(
              replica->service,
              absl::StrCat("name: 'monitors/a' observations { observed: 'smooth' window_text: '",
                           time, "' }"))
              .ok());
    }
  };
  std::jthread rival(append_all, &second);
  append_all(&first);
  rival.join();
  ASSERT_TRUE(Call<v1::DeleteMonitorResponse>(first.service, "name: 'monitors/b'").ok());
  const auto answer =
      Call<v1::GetMonitorResponse>(first.service, "name: 'monitors/a' wait: true").value();
  EXPECT_EQ(answer.observations_size(), 20);
  absent.link.SetAway(false);
  WaitUntil([&] { return absent.service.monitors().size() == 1; });
  ReadUntilBounds(watch, 21);
  EXPECT_EQ(UpdatesIn(watch.read(), "monitors/a", 21).back().max().upper(),
            answer.monitor().update().max().upper());
  EXPECT_TRUE(
      std::ranges::any_of(watch.read(), [](const auto& each) { return !each.deleted().empty(); }));
}

}  // namespace
}  // namespace whenabouts
