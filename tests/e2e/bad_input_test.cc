#include <sys/resource.h>

#include "gmock/gmock.h"
#include "proto/support/errors.h"
#include "tests/e2e/served.h"

namespace whenabouts::e2e {
namespace {

using absl::StatusCode;

// The fixture checks afterwards that the server still answers.
class BadInput : public Served {
 protected:
  BadInput() : Served({"--max-states", "1000", "--max-request-size", "1MiB"}) {}
};

void ExpectError(const absl::Status& status, StatusCode code, const std::string& reason,
                 const std::vector<std::string>& parts) {
  EXPECT_EQ(status.code(), code) << status;
  EXPECT_EQ(ReasonOf(status), reason) << status;
  for (const std::string& part : parts) {
    EXPECT_THAT(std::string(status.message()), testing::HasSubstr(part));
  }
}

void ExpectInvalid(const absl::Status& status, const std::string& reason,
                   const std::vector<std::string>& parts) {
  ExpectError(status, StatusCode::kInvalidArgument, reason, parts);
}

v1::AnalyzeRequest WithModel(const std::string& text) {
  v1::AnalyzeRequest request = AboutPump();
  *request.mutable_definition() = Definition(FileWith("m.prism", text));
  return request;
}

v1::AnalyzeRequest WithLog(const std::string& rows) {
  v1::AnalyzeRequest request = AboutPump();
  *request.mutable_evidence()->mutable_log() = FileWith("log.csv", "from,to,observed\n" + rows);
  return request;
}

v1::AnalyzeRequest WithObservation(const std::string& fields) {
  v1::AnalyzeRequest request = AboutPump();
  *request.mutable_evidence() = FromText<v1::Evidence>("observations { " + fields + " }");
  return request;
}

v1::AnalyzeRequest WithChain(const std::string& fields) {
  v1::AnalyzeRequest request = AboutPump();
  *request.mutable_definition()->mutable_chain() = FromText<v1::ExplicitChain>(fields);
  return request;
}

TEST_F(BadInput, InAModel) {
  ExpectInvalid(Refusal(WithModel("ctmc\nmodule m\n  x : [0..1] init 0\nendmodule")),
                "INVALID_MODEL", {"m.prism:4:1", "';'"});
  ExpectInvalid(Refusal(WithModel("ctmc module m x:[0..1];\n[] x=0 -> -2 : (x'=1); endmodule")),
                "INVALID_MODEL", {"m.prism:2:", "-2"});
  ExpectError(Refusal(WithModel("mdp module m x:[0..1]; endmodule")), StatusCode::kUnimplemented,
              "UNSUPPORTED", {"m.prism:1:1", "mdp"});
  ExpectError(Refusal(WithModel("ctmc module m x:[0..5000]; [] x<5000 -> (x'=x+1); endmodule")),
              StatusCode::kResourceExhausted, "LIMIT_EXCEEDED", {"1000", "states"});
}

TEST_F(BadInput, InAnExplicitChain) {
  for (const auto& [fields, part] : {std::pair("sources: 0 targets: 1 rates: nan", "NaN"),
                                     {"sources: 0 targets: 1 rates: -1", "-1"},
                                     {"sources: 0 targets: 7 rates: 1", "7"},
                                     {"sources: 0 targets: 1", "rates"},
                                     {"initial_state: 2", "initial"}}) {
    ExpectInvalid(Refusal(WithChain(std::string("states: 2 ") + fields)), "INVALID_MODEL", {part});
  }
}

TEST_F(BadInput, InTheEvidence) {
  ExpectInvalid(Refusal(WithLog("1,2,ok\n3,4,wron\n")), "INVALID_QUESTION",
                {"log.csv, row 3", "wron", "worn"});
  ExpectInvalid(Refusal(WithLog("2,1,ok\n")), "INVALID_EVIDENCE", {"log.csv, row 2"});
  std::string crowd;
  for (int row = 0; row < 9; ++row) crowd += std::to_string(row) + ",20,ok\n";
  ExpectInvalid(Refusal(WithLog(crowd)), "INVALID_EVIDENCE", {"row 10", "8"});
  ExpectError(Refusal(WithLog("1,2,failed\n3,4,ok\n5,6,ok\n")), StatusCode::kFailedPrecondition,
              "IMPOSSIBLE_EVIDENCE", {"log.csv, row 3"});
  ExpectInvalid(Refusal(WithObservation(R"(window { earliest: nan latest: 1 } observed: "ok")")),
                "INVALID_EVIDENCE", {"observation 1"});
  ExpectInvalid(Refusal(WithObservation(R"(observed: "ok" place: "visit 7")")), "INVALID_EVIDENCE",
                {"visit 7"});
  ExpectInvalid(Refusal(WithObservation(R"(window_text: "2026-03" observed: "ok")")),
                "INVALID_EVIDENCE", {"observation 1", "2026-03"});
}

TEST_F(BadInput, InTheQuestion) {
  for (const auto& [question, part] : {std::pair(R"(property: "P=? [F<=6 faild]")", "failed"),
                                       {R"(property: "P=? [F<=6")", "column"},
                                       {R"(property: "")", "property"},
                                       {"weights { values: [1, 2] }", "weights"},
                                       {"tolerance: nan", "tolerance"},
                                       {"threshold: nan", "threshold"},
                                       {"time_limit_seconds: nan", "time limit"},
                                       {"at: 1", "at"},
                                       {R"(at_text: "soon")", "soon"},
                                       {"horizons: -1", "horizon"}}) {
    ExpectInvalid(Refusal(AboutPump(question)), "INVALID_QUESTION", {part});
  }
}

TEST_F(BadInput, InTheShapeOfTheRequest) {
  ExpectInvalid(Refusal({}), "INVALID_REQUEST", {"a model or a definition"});
  ExpectInvalid(client_->InspectModel({}, {}).status(), "INVALID_REQUEST", {"definition"});
  ExpectInvalid(Refusal(AboutPump("method: 9")), "INVALID_REQUEST", {"method is 9"});
  ExpectInvalid(Refusal(AboutPump(R"(calendar { start: "2026-01-01" })")), "INVALID_REQUEST",
                {"time_unit"});
  v1::AnalyzeRequest request = AboutPump();
  request.mutable_evidence()->add_observations();
  ExpectInvalid(Refusal(request), "INVALID_REQUEST", {"both"});
  request = AboutPump();
  request.set_model("pump");
  ExpectInvalid(Refusal(request), "INVALID_REQUEST", {"models/"});
  request.set_model("models/pump");
  ExpectError(Refusal(request), StatusCode::kNotFound, "MODEL_NOT_FOUND", {"pump"});
  EXPECT_EQ(Refusal(WithModel(std::string(2 << 20, ' '))).code(), StatusCode::kResourceExhausted);
}

TEST_F(BadInput, WithHugeOrMultilineNamesStillGetsItsErrorAndOneLineOfLog) {
  v1::AnalyzeRequest request = WithObservation("");
  std::string place = "first\nforged {} %s ";
  for (int repeat = 0; repeat < 20'000; ++repeat) place += "é";
  request.mutable_evidence()->mutable_observations(0)->set_place(place);
  ExpectInvalid(Refusal(request), "INVALID_EVIDENCE", {"first"});
  server_.WaitForError("forged {} %s");
  EXPECT_THAT(server_.Errors(), testing::Not(testing::HasSubstr("\nforged")));
}

class LittleMemory : public Served {
 protected:
  LittleMemory() : Served({"--max-states", "500000000"}) {}
};

TEST_F(LittleMemory, AFailedAllocationIsAnErrorAndNoCrash) {
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
  GTEST_SKIP() << "sanitizers map more memory than this test allows";
#endif
  // Less than the index of the rows takes.
  constexpr rlim_t kBytes = rlim_t{2} << 30;
  const rlimit limit{kBytes, kBytes};
  ASSERT_EQ(prlimit(server_.id(), RLIMIT_DATA, &limit, nullptr), 0);
  ExpectError(Refusal(WithChain("states: 500000000")), StatusCode::kResourceExhausted,
              "OUT_OF_MEMORY", {"memory"});
}

}  // namespace
}  // namespace whenabouts::e2e
