#include <cmath>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "gmock/gmock.h"
#include "proto/support/errors.h"
#include "tests/server/service/caller.h"

namespace whenabouts {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

constexpr char kOpenFuse[] =
    "ctmc const double rate; const double load; module m blown: bool; "
    "[] !blown -> rate * load : (blown'=true); endmodule";
constexpr char kFitRate[] = " parameters { name: 'rate' } ";
constexpr char kUnitLoad[] = "constants { key: 'load' value: '1' }";
constexpr char kFuseFit[] = R"(fit { parameters { name: "rate" estimate: 0.5 standard_error: 0.1 }
    covariance: 0.01 state: FIT_STATE_CONVERGED constants { key: "load" value: "1" } })";
constexpr char kFuseRisk[] = " question { property: 'P=? [F<=1 blown]' } ";

std::string FuseWith(const std::string& fields) {
  return absl::StrCat("definition { source { files ", FileText(kOpenFuse), fields, " } } ");
}

std::string LogOf(const std::string& text) { return "evidence { log " + FileText(text) + " } "; }

// One in four of 40 has blown by time 1.
std::string FuseLog(const std::string& heading = "note", const std::string& more_rows = "") {
  std::string log = "asset,time,observed," + heading + "\n";
  for (int asset = 0; asset < 40; ++asset) {
    absl::StrAppend(&log, "f", asset, ",1,", asset % 4 == 0 ? "" : "!", "blown,2\n");
  }
  return LogOf(log + more_rows);
}

// Each evaluation takes long, and a search takes many.
std::string SlowFit() {
  std::string log = "asset,time,observed\n";
  for (int asset = 1; asset <= 12; ++asset) {
    absl::StrAppend(&log, "q", asset, ",", 40 + asset, ",x<", 16 * asset, "\n");
    absl::StrAppend(&log, "q", asset, ",", 80 + 3 * asset, ",x>", 24 * asset, "\n");
  }
  return absl::StrCat("definition { source { files ",
                      FileText("ctmc const double up; const double down; module m x: [0..800]; "
                               "[] x<800 -> up : (x'=x+1); [] x>0 -> down : (x'=x-1); endmodule"),
                      " } } ", LogOf(log),
                      "parameters { name: 'up' guess: 8 } parameters { name: 'down' guess: 7 }");
}

class Learning : public Stored {
 protected:
  absl::StatusOr<v1::FitModelResponse> Fitted(const std::string& request) {
    Reader<v1::FitModelResponse> reader(*service_, request);
    WHENABOUTS_TRY(reader.ReadToEnd());
    for (const v1::FitModelResponse& each : reader.read()) {
      EXPECT_EQ(each.fit().state() == v1::FIT_STATE_RUNNING, &each != &reader.read().back());
    }
    return reader.read().back();
  }

  static void ExpectRefusal(const absl::Status& status, const std::string& reason,
                            const std::string& words) {
    EXPECT_EQ(ReasonOf(status), reason) << status;
    EXPECT_THAT(std::string(status.message()), HasSubstr(words));
  }

  // That of kFuseRisk under kFuseFit.
  static void ExpectFuseRange(const v1::EstimatedRange& range) {
    EXPECT_NEAR(range.lower(), 0.2827, 2e-4);
    EXPECT_NEAR(range.upper(), 0.5163, 2e-4);
    EXPECT_EQ(range.caveat(), "");
  }
};

TEST_F(Learning, AFitHasTheClosedForm) {
  const v1::FitModelResponse last = Fitted(FuseWith(kUnitLoad) + FuseLog() + kFitRate).value();
  const v1::Fit& fit = last.fit();
  EXPECT_EQ(fit.state(), v1::FIT_STATE_CONVERGED);
  EXPECT_NEAR(fit.parameters(0).estimate(), -std::log(0.75), 1e-4);
  EXPECT_NEAR(fit.parameters(0).standard_error(), std::sqrt(0.25 / 0.75 / 40), 1e-4);
  EXPECT_NEAR(fit.log_likelihood(), 10 * std::log(0.25) + 30 * std::log(0.75), 1e-6);
  EXPECT_EQ(fit.constants().at("load"), "1");
  EXPECT_EQ(fit.asset_count(), 40);
  EXPECT_EQ(last.report_count(), 2);
  EXPECT_EQ(last.remarks(0).topic(), "COLUMNS");
}

TEST_F(Learning, AStoredModelIsFittedWithCovariatesAndNamesWhatItLeavesOut) {
  ASSERT_TRUE(
      Ask<v1::CreateModelResponse>("model_id: 'fuse' leave_open: true " + FuseWith("")).ok());
  const std::string log = FuseLog("load",
                                  "back,1,blown,2\nback,2,!blown,2\nwhen,soon,blown,2\n"
                                  "unloaded,1,blown,\ntypo,1,blwn,2\n");
  const v1::FitModelResponse last = Fitted("model: 'models/fuse' " + log + kFitRate).value();
  EXPECT_NEAR(last.fit().parameters(0).estimate(), -std::log(0.75) / 2, 1e-4);
  std::vector<std::string> left_out;
  for (const v1::LeftOutAsset& each : last.left_out()) {
    left_out.push_back(each.name() + " " + each.failure().reason());
  }
  EXPECT_THAT(left_out, ElementsAre("back IMPOSSIBLE_EVIDENCE", "when INVALID_EVIDENCE",
                                    "unloaded INVALID_EVIDENCE", "typo INVALID_QUESTION"));
  EXPECT_EQ(last.left_out(2).failure().message(), "no row gives a value for the constant 'load'");
}

TEST_F(Learning, AFitWarnsOfACodeThatSaysNothing) {
  const v1::FitModelResponse last =
      Fitted(FuseWith(kUnitLoad) + FuseLog("note", "score,1,0.5,2\n") + kFitRate).value();
  EXPECT_THAT(last.remarks(),
              testing::Contains(testing::Property(&v1::Remark::topic, "CONSTANT_CHANCE")));
}

TEST_F(Learning, AFitRefusesMistakes) {
  const std::string fuse = FuseWith(kUnitLoad);
  const auto refusal = [&](const std::string& request) { return Fitted(request).status(); };
  ExpectRefusal(refusal(fuse + FuseLog()), "INVALID_QUESTION", "from 1 to 100");
  ExpectRefusal(refusal(fuse + FuseLog() + "parameters { name: 'rte' }"), "INVALID_QUESTION",
                "cannot fit 'rte'");
  ExpectRefusal(refusal(fuse + FuseLog() + "parameters { name: 'load' }"), "INVALID_QUESTION",
                "--const gives it a value");
  ExpectRefusal(refusal(fuse + FuseLog() + kFitRate + kFitRate), "INVALID_QUESTION", "twice");
  ExpectRefusal(refusal(fuse + FuseLog() + "parameters { name: 'rate' guess: nan }"),
                "INVALID_QUESTION", "its guess is NaN");
  ExpectRefusal(refusal(fuse + FuseLog() + kFitRate + "time_limit_seconds: 0"), "INVALID_QUESTION",
                "must be positive");
  ExpectRefusal(refusal(fuse + FuseLog("rate") + kFitRate), "INVALID_EVIDENCE",
                "--column ignore=rate");
  ExpectRefusal(refusal(fuse + LogOf("time,observed\n") + kFitRate), "INVALID_EVIDENCE",
                "no observations");
  ExpectRefusal(refusal(fuse + LogOf("time,observed\n1,A\n") + kFitRate), "INVALID_QUESTION",
                "--legend FILE");
  ExpectRefusal(refusal(FuseWith("") + FuseLog() + kFitRate), "INVALID_MODEL", "'load'");
  ExpectRefusal(refusal(fuse + kFitRate), "INVALID_REQUEST", "needs a log");
  ExpectRefusal(refusal(kFuse + FuseLog() + kFitRate), "INVALID_REQUEST", "no constants");
}

TEST_F(Learning, ACancelEndsAFitWithTheBestSoFar) {
  Reader<v1::FitModelResponse> reader(*service_, SlowFit());
  ASSERT_EQ(reader.Next().value().fit().state(), v1::FIT_STATE_RUNNING);
  reader.Cancel();
  ASSERT_TRUE(reader.ReadToEnd().ok());
  const v1::Fit& last = reader.read().back().fit();
  EXPECT_EQ(last.state(), v1::FIT_STATE_CANCELLED);
  EXPECT_FALSE(last.parameters(0).has_standard_error());
  EXPECT_EQ(service_->stats().running_analyses, 0);
}

TEST_F(Learning, AFitThatIsOutOfTimeSaysSo) {
  ExpectRefusal(Fitted(SlowFit() + " time_limit_seconds: 1e-9").status(), "LIMIT_EXCEEDED",
                "the time limit passed");
}

TEST_F(Learning, OnlyTheLastUpdateHasARangeAndTheBoundsAreThoseOfTheEstimates) {
  Reader<v1::AnalyzeResponse> reader(*service_, FuseWith(kFuseFit) + kFuseRisk);
  const v1::Update last = LastUpdate(reader).value();
  ExpectEncloses(last.max(), 1 - std::exp(-0.5));
  ExpectFuseRange(last.estimated_range());
  EXPECT_FALSE(reader.read().front().update().has_estimated_range());
}

TEST_F(Learning, ARangeLeavesOutWhatHasAnotherValueOrADoubt) {
  const std::string overridden =
      FuseWith(kFuseFit + std::string("constants { key: 'rate' value: '2' }"));
  const v1::Update fixed = LastUpdate(*service_, overridden + kFuseRisk).value();
  ExpectEncloses(fixed.max(), 1 - std::exp(-2));
  EXPECT_FALSE(fixed.estimated_range().has_lower());

  v1::EstimatedRange range = LastUpdate(*service_, FuseWith(R"(fit {
      parameters { name: "load" estimate: 1 doubt: DOUBT_UNDETERMINED }
      parameters { name: "rate" estimate: 0.5 } covariance: [0, 0, 0, 0.01]
      state: FIT_STATE_CONVERGED })") + kFuseRisk)
                                 .value()
                                 .estimated_range();
  EXPECT_THAT(range.caveat(), HasSubstr("did not settle 'load'"));
  range.clear_caveat();
  ExpectFuseRange(range);
}

TEST_F(Learning, ARangeThatFailsLeavesTheBoundsAlone) {
  // A step up makes the rate negative.
  const std::string model =
      absl::StrReplaceAll(FuseWith(kFuseFit), {{"rate * load", "(0.50001 - rate) * load"}});
  const v1::Update last = LastUpdate(*service_, model + kFuseRisk).value();
  EXPECT_EQ(last.stop_reason(), v1::STOP_REASON_CONVERGED);
  EXPECT_NEAR(last.max().upper(), 1 - std::exp(-1e-5), 1e-12);
  EXPECT_FALSE(last.estimated_range().has_upper());
  EXPECT_THAT(last.estimated_range().caveat(), HasSubstr("No range could be estimated"));
}

TEST_F(Learning, AFitThatCannotBeUsedIsRefused) {
  const auto refusal = [&](const std::string& from, const std::string& to) {
    const std::string fit = absl::StrReplaceAll(kFuseFit, {{from, to}});
    return LastUpdate(*service_, FuseWith(fit) +
                                     "question { property: 'blown' calendar { start: "
                                     "'2026-01-01' time_unit: TIME_UNIT_DAY } }")
        .status();
  };
  ExpectRefusal(refusal("CONVERGED", "TIME_LIMIT"), "INVALID_MODEL", "has not converged");
  ExpectRefusal(refusal("covariance: 0.01", ""), "INVALID_MODEL", "has 0 numbers, but needs 1");
  ExpectRefusal(refusal("\"rate\"", "\"speed\""), "INVALID_MODEL", "the fit names 'speed'");
  ExpectRefusal(refusal("state:", "time_unit: 'year' state:"), "INVALID_QUESTION",
                "fitted per year, but the calendar counts in days");
}

TEST_F(Learning, AStoredFitGivesRangesToJobsMonitorsAndFleetsAfterARestart) {
  EXPECT_THAT(Ask<v1::CreateModelResponse>("model_id: 'fuse' " + FuseWith(kFuseFit))
                  .value()
                  .model()
                  .fitted_constants(),
              ElementsAre("rate"));
  Restart();
  const std::string fuse = "model: 'models/fuse' ";
  ASSERT_TRUE(Create("settings { " + fuse + kFuseRisk + "}").ok());
  ExpectFuseRange(Answer().monitor().update().estimated_range());

  const std::string job = Ask<v1::SubmitJobResponse>(fuse + kFuseRisk).value().job().name();
  Reader<v1::WatchJobResponse> watcher(*service_, "name: '" + job + "'");
  ASSERT_TRUE(watcher.ReadToEnd().ok());
  ExpectFuseRange(UpdatesIn(watcher.read()).back().estimated_range());

  Reader<v1::AnalyzeFleetResponse> fleet(*service_,
                                         fuse + LogOf("time,observed\n1..2,!blown\n") + kFuseRisk);
  ASSERT_TRUE(fleet.ReadToEnd().ok());
  v1::AnalyzeFleetResponse all;
  for (const v1::AnalyzeFleetResponse& part : fleet.read()) all.MergeFrom(part);
  ASSERT_EQ(all.assets_size(), 1);
  ExpectFuseRange(all.assets(0).estimated_range());
}

TEST_F(Learning, ADraftOrdersALogsCodesWithoutCountingRepairs) {
  const std::string log =
      "asset,time,observed,action\na,1,Fine,\na,2,Worn,\na,3,Gone,new\na,4,Fine,\n"
      "b,1,Fine,\nb,2,,\nb,3,Worn,\nb,4,becomes(Gone),\n";
  const v1::DraftModelResponse draft = Ask<v1::DraftModelResponse>(LogOf(log)).value();
  EXPECT_THAT(draft.grades(), ElementsAre("Fine", "Worn", "Gone"));
  EXPECT_THAT(draft.parameters(), ElementsAre("rate_Fine_to_Worn", "rate_Worn_to_Gone"));
  EXPECT_THAT(draft.legend(), IsEmpty());
  EXPECT_THAT(draft.remarks(), testing::Contains(testing::Property(&v1::Remark::message,
                                                                   HasSubstr("and 0 against it"))));
  ExpectRefusal(Ask<v1::DraftModelResponse>("grades: ['Fine', 'Gone'] " + LogOf(log)).status(),
                "INVALID_EVIDENCE", "'Worn', which is not among the grades");
}

TEST_F(Learning, ADraftRefusesMistakes) {
  const auto refusal = [&](const std::string& request) {
    return Ask<v1::DraftModelResponse>(request).status();
  };
  ExpectRefusal(refusal(""), "INVALID_REQUEST", "grades or a log");
  ExpectRefusal(refusal("grades: 'One'"), "INVALID_REQUEST", "from 2 to");
  ExpectRefusal(refusal("grades: ['A', 'B'] phases: 4000000000"), "INVALID_REQUEST", "phases");
  ExpectRefusal(refusal(LogOf("time,observed\n2026-01-05,A\n")), "INVALID_EVIDENCE", "--start");
  ExpectRefusal(refusal(LogOf("time,observed\n1,A\n2,A\n")), "INVALID_EVIDENCE", "grades");
}

}  // namespace
}  // namespace whenabouts
