#include <cmath>
#include <list>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "server/service/catalog/model_builder.h"
#include "tests/server/service/caller.h"

namespace whenabouts {
namespace {

using Analysis = Reader<v1::AnalyzeResponse>;

constexpr char kWithinOne[] = R"( question { property: 'P=? [F<=1 "blown"]' })";

std::string FuseAt(const std::string& rate) {
  return absl::StrReplaceAll(kFuse, {{"rates: 1", "rates: " + rate}});
}

std::string Counter(int states) {
  return "definition { source { files " +
         FileText(
             "ctmc const int N; module m x:[1..N]; [] x<N -> (x'=x+1); [] x>1 -> (x'=x-1); "
             "endmodule") +
         absl::StrCat(" constants { key: 'N' value: '", states, "' } } }");
}

void ExpectFuseRisk(const absl::StatusOr<v1::Update>& update, double rate) {
  ASSERT_EQ(update.status(), absl::OkStatus());
  EXPECT_EQ(update->stop_reason(), v1::STOP_REASON_CONVERGED);
  EXPECT_EQ(update->advice(), "");
  ExpectEncloses(update->max(), -std::expm1(-rate));
}

std::shared_ptr<const Analyzer> Built(ModelBuilder& builder, const std::string& fields) {
  return builder.Build(FromText<v1::InspectModelRequest>(fields).definition(), {}).value().analyzer;
}

TEST(ModelBuilder, ReusesTheModelOfAnEqualDefinitionOnly) {
  ModelBuilder builder(WithDefaults({}));
  EXPECT_EQ(Built(builder, kFuse), Built(builder, kFuse));
  EXPECT_NE(Built(builder, kFuse), Built(builder, FuseAt("1.0000000000000002")));
  EXPECT_NE(Built(builder, kFuse),
            Built(builder, absl::StrReplaceAll(kFuse, {{"states: 1", "states: 0"}})));
  EXPECT_EQ(Built(builder, Counter(3))->model().chain().states(), 3);
  EXPECT_EQ(Built(builder, Counter(6))->model().chain().states(), 6);
}

TEST(ModelBuilder, ForgetsModelsPastItsBudget) {
  ModelBuilder builder(WithDefaults({.model_cache_bytes = 40'000}));
  const std::weak_ptr<const Analyzer> oldest = Built(builder, FuseAt("1"));
  Built(builder, FuseAt("2"));
  EXPECT_FALSE(oldest.expired());
  Built(builder, FuseAt("3"));
  EXPECT_TRUE(oldest.expired());
}

TEST(Service, TracksTheElementsOfALargeTreeThatAQueryMentions) {
  std::string gate = "toplevel T; T or";
  std::string events;
  for (int event = 0; event < 40; ++event) {
    absl::StrAppend(&gate, " E", event);
    absl::StrAppend(&events, "E", event, " lambda=0.5;");
  }
  Service service;
  ExpectFuseRisk(
      LastUpdate(service, "definition { source { files " + FileText(gate + ";" + events) + R"(} }
      question { property: "P=? [F<=1 E17_failed]" }
      evidence { observations { window_text: "1..2" observed: '!e17_failed & "E3_failed"' } })"),
      0.5);
  const std::string tree = "definition { source { files " +
                           FileText("toplevel U; U or T A; A lambda=1;" +
                                    gate.substr(gate.find(';') + 1) + ";" + events) +
                           " } } ";
  for (const char* mention : {"question { quantity: QUANTITY_LIKELIHOOD initial: '!E5_failed' }",
                              "question { quantity: QUANTITY_LIKELIHOOD } evidence { observations "
                              "{ window_text: '1..2' observed: '!failed' action: 'new(A)' } }"}) {
    EXPECT_EQ(LastUpdate(service, tree + mention).status(), absl::OkStatus()) << mention;
  }
}

TEST(Service, AnObservationMayHoldOnlyInAStateThatAnActionLeadsTo) {
  Service service;
  ExpectFuseRisk(
      LastUpdate(
          service,
          "definition { source { files " +
              FileText("ctmc module m x : [0..2] init 0; [] x = 1 -> 0.5 : (x' = 2); endmodule") +
              R"x( } }
      question { property: "P=? [F<=1 x=2]" }
      evidence { observations { window_text: "1" action: "(x'=1)" }
                 observations { window_text: "2..3" observed: "x=1" } })x"),
      0.5);
}

TEST(Service, AShortAnalysisEndsWhileEndlessOnesHaveEveryWorker) {
  Service service({.workers = 1});
  std::list<Analysis> endless;
  for (int count = 0; count < 3; ++count)
    ASSERT_TRUE(endless.emplace_back(service, Endless()).Next().ok());
  ExpectFuseRisk(LastUpdate(service, FuseAt("2") + kWithinOne), 2);
  EXPECT_LE(service.stats().busy_workers, 1);
  for (Analysis& analysis : endless) {
    analysis.Cancel();
    EXPECT_EQ(LastUpdate(analysis).value().stop_reason(), v1::STOP_REASON_CANCELLED);
  }
}

TEST(Service, TheTimeLimitEndsInAnUpdateEvenIfNobodyReads) {
  Service service({.workers = 1});
  for (const char* seconds : {"1e-9", "0.05"}) {
    Analysis unread(service, Endless(seconds));
    WaitUntil([&] { return service.stats().running_analyses == 0; });
    const v1::Update last = LastUpdate(unread).value();
    EXPECT_EQ(last.stop_reason(), v1::STOP_REASON_TIME_LIMIT);
    EXPECT_LE(last.max().upper(), 1);
    EXPECT_THAT(last.advice(), testing::ContainsRegex("--method envelope.*--time-limit 10"));
  }
}

TEST(Service, ItsOwnTimeLimitCapsTheQuestions) {
  Service service({.max_time = absl::Seconds(2)});
  const v1::Update last = LastUpdate(service, Endless()).value();
  EXPECT_EQ(last.stop_reason(), v1::STOP_REASON_TIME_LIMIT);
  EXPECT_THAT(last.advice(), testing::HasSubstr("--max-time 20"));
  Service impatient({.max_time = absl::Nanoseconds(1)});
  EXPECT_EQ(ReasonOf(Call<v1::InspectModelResponse>(impatient, Counter(100'000))),
            "LIMIT_EXCEEDED");
}

TEST(Service, RefusesATimeLimitThatIsNotPositive) {
  Service service;
  for (const char* seconds : {"0", "-1", "nan"}) {
    EXPECT_EQ(ReasonOf(LastUpdate(service, Endless(seconds))), "INVALID_QUESTION");
  }
}

TEST(Service, IsBusyPastItsLimitOfAnalysesUntilOneEnds) {
  Service service({.workers = 1, .max_analyses = 1});
  Analysis first(service, Endless());
  EXPECT_EQ(ReasonOf(LastUpdate(service, FuseAt("1") + kWithinOne)), "BUSY");
  EXPECT_EQ(Call<v1::GetServerStatusResponse>(service, "").value().running_analyses(), 1);
  first.Cancel();
  first.ReadToEnd().IgnoreError();
  ExpectFuseRisk(LastUpdate(service, FuseAt("1") + kWithinOne), 1);
}

TEST(Service, PastALimitOnMemoryAJobEndsAndOthersGoOn) {
  for (const bool whole : {false, true}) {
    Service service({.max_memory = whole ? 16U << 20 : 1U << 30,
                     .max_job_memory = whole ? 1U << 30 : 16U << 20});
    const absl::Status build = Call<v1::InspectModelResponse>(service, Counter(5'000'000)).status();
    EXPECT_EQ(ReasonOf(build), "OUT_OF_MEMORY");
    EXPECT_THAT(std::string(build.message()),
                testing::HasSubstr(whole ? "16 MiB for the whole server" : "16 MiB for one job"));
    ExpectFuseRisk(LastUpdate(service, FuseAt("1") + kWithinOne), 1);
  }
}

TEST(Service, AJobThatOutgrowsItsMemoryEndsWithItsBounds) {
  Service service({.max_job_memory = 8 << 20});
  const v1::Update last = LastUpdate(service, Endless("60")).value();
  EXPECT_EQ(last.stop_reason(), v1::STOP_REASON_RESOURCE_LIMIT);
  EXPECT_GT(last.max().lower(), 0);
  EXPECT_THAT(last.advice(), testing::HasSubstr("--max-job-memory 16MiB"));
}

TEST(Service, DrainingLetsWorkEndThenStopsItAndRefusesMore) {
  Service patient({.workers = 1});
  Analysis finite(patient, Endless("0.2"));
  patient.Drain(absl::Minutes(1));
  EXPECT_EQ(LastUpdate(finite).value().stop_reason(), v1::STOP_REASON_TIME_LIMIT);

  Service service({.workers = 1});
  Analysis running(service, Endless());
  Reader<v1::InspectModelResponse> building(service, Counter(9'000'000));
  ASSERT_TRUE(running.Next().ok());
  service.Drain(absl::ZeroDuration());
  EXPECT_EQ(LastUpdate(running).value().stop_reason(), v1::STOP_REASON_CANCELLED);
  EXPECT_EQ(building.Next().status(), ShuttingDown());
  EXPECT_EQ(Call<v1::InspectModelResponse>(service, kFuse).status(), ShuttingDown());
}

TEST(Service, ConcurrentAnalysesEachGetTheirOwnAnswer) {
  Service service({.workers = 4});
  std::list<Analysis> analyses;
  for (int index = 0; index < 60; ++index)
    analyses.emplace_back(service, FuseAt(absl::StrCat(1 + index % 5)) + kWithinOne);
  for (int index = 0; Analysis & analysis : analyses)
    ExpectFuseRisk(LastUpdate(analysis), 1 + index++ % 5);
}

TEST(Service, HasEveryMethodAndWithoutAStoreSaysSo) {
  Service service;
  for (int index = 0; index < ApiService().method_count(); ++index) {
    const auto& method = *ApiService().method(index);
    const MessagePtr empty = NewRequest(method);
    EXPECT_THAT(ReasonOf(AwaitNext(service.Call(method, empty, {}))),
                testing::AnyOf("INVALID_REQUEST", "NO_STORE",
                               method.name() == "GetServerStatus" ? "" : "NO_STORE"))
        << method.name();
  }
}

TEST_F(Stored, ARunningAnalysisKeepsItsDeletedModel) {
  ASSERT_TRUE(
      Ask<v1::CreateModelResponse>("model_id: 'p'" + DefinitionText("philosophers.prism")).ok());
  const std::string request = "model: 'models/p'" + EndlessEvidence() + EndlessQuestion();
  Analysis running(*service_, request);
  ASSERT_TRUE(running.Next().ok());
  ASSERT_TRUE(Ask<v1::DeleteModelResponse>("name: 'models/p'").ok());
  EXPECT_EQ(ReasonOf(LastUpdate(*service_, request)), "MODEL_NOT_FOUND");
  running.Cancel();
  EXPECT_EQ(LastUpdate(running).value().stop_reason(), v1::STOP_REASON_CANCELLED);
}

TEST_F(Stored, RebuildsAModelFromItsSourceAfterARestartOrAnEviction) {
  Restart({.max_models = 2, .model_cache_bytes = 30'000});
  const auto in_memory = [&] {
    return Ask<v1::GetModelResponse>("name: 'models/pump'").value().model().has_cache();
  };
  for (int round = 0; round < 2; ++round) {
    EXPECT_FALSE(in_memory());
    ExpectEncloses(
        LastUpdate(*service_, R"(model: "models/pump" question { property: 'P=? [F<=6 "failed"]' }
        evidence { log )" + ExampleText("pump.csv") +
                                  "}")
            .value()
            .max(),
        kPumpMax);
    EXPECT_TRUE(in_memory());
    EXPECT_EQ(
        ReasonOf(Ask<v1::CreateModelResponse>(absl::StrCat("model_id: 'f", round, "' ", kFuse))),
        round == 0 ? "" : "LIMIT_EXCEEDED");
  }
}

TEST_F(Stored, RefusesMalformedModelIds) {
  for (const std::string& id :
       std::vector<std::string>{"", "a/b", "..", "-x", "a b", "a\\nb", "é", std::string(64, 'a')}) {
    EXPECT_EQ(ReasonOf(Ask<v1::CreateModelResponse>("model_id: '" + id + "' " + kFuse)),
              "INVALID_REQUEST")
        << id;
  }
  const std::string valid = std::string("model_id: 'Pump_7.v2-b' ") + kFuse;
  EXPECT_FALSE(
      Ask<v1::CreateModelResponse>(valid + " request_id: '" + std::string(129, 'r') + "'").ok());
  EXPECT_TRUE(Ask<v1::CreateModelResponse>(valid).ok());
  EXPECT_EQ(ReasonOf(Ask<v1::GetModelResponse>("name: 'models/a\\000b'")), "MODEL_NOT_FOUND");
}

}  // namespace
}  // namespace whenabouts
