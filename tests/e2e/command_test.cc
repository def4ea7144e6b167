#include <unistd.h>

#include <csignal>
#include <filesystem>
#include <fstream>

#include "absl/strings/str_split.h"
#include "gmock/gmock.h"
#include "google/protobuf/util/json_util.h"
#include "tests/e2e/served.h"

namespace whenabouts::e2e {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::Not;
using testing::StartsWith;
using Words = std::vector<std::string>;

struct Outcome {
  int status = 0;
  std::string output;
  std::string errors;
};

Words operator+(Words words, const Words& more) {
  words.insert(words.end(), more.begin(), more.end());
  return words;
}

Words Lines(const std::string& text) { return absl::StrSplit(text, '\n', absl::SkipEmpty()); }

template <typename Message>
Message FromJson(const std::string& json) {
  Message message;
  EXPECT_TRUE(google::protobuf::util::JsonStringToMessage(json, &message).ok()) << json;
  return message;
}

std::vector<v1::Update> UpdatesIn(const std::string& output) {
  std::vector<v1::Update> updates;
  for (const std::string& line : Lines(output)) updates.push_back(FromJson<v1::Update>(line));
  ExpectStreamPromise(updates);
  return updates;
}

Words AnalyzePump(const std::string& log = "pump.csv") {
  return {"analyze", ExamplePath("pump.prism"), ExamplePath(log), "--property", kPumpProperty};
}

Words AnalyzeEndlessly() {
  return Words{WHENABOUTS_COMMAND, "analyze", ExamplePath("philosophers.prism"),
               ExamplePath("philosophers.csv")} +
         Words{"--property", "P=? [F<=1 stuck]", "--method", "imdp", "--time-limit", "inf"};
}

class Command : public Served {
 protected:
  Outcome Run(const Words& words) const {
    Process process(Words{WHENABOUTS_COMMAND} + words, environment_);
    const int status = process.Wait();
    return {status, process.output(), process.Errors()};
  }

  std::string Output(const Words& words) const {
    const Outcome outcome = Run(words);
    EXPECT_EQ(outcome.status, 0);
    EXPECT_THAT(outcome.errors,
                testing::MatchesRegex("(whenabouts: note: [^\n]*: read '[^\n]*\n)?"));
    return outcome.output;
  }

  void ExpectFailure(const Words& words, const std::string& message) const {
    const Outcome outcome = Run(words);
    EXPECT_EQ(outcome.status, 1);
    EXPECT_EQ(outcome.output, "");
    EXPECT_THAT(outcome.errors, AllOf(StartsWith("whenabouts: "), HasSubstr(message)));
  }

  Words environment_ = {"WHENABOUTS_SERVER=" + address_};
};

class CommandAnywhere : public Command, public testing::WithParamInterface<bool> {
 protected:
  CommandAnywhere() {
    if (!GetParam()) environment_.clear();
  }
};

INSTANTIATE_TEST_SUITE_P(, CommandAnywhere, testing::Bool(),
                         [](const auto& info) { return info.param ? "OnAServer" : "InProcess"; });

TEST_P(CommandAnywhere, AnalyzePrintsOneUpdateALine) {
  const auto updates = UpdatesIn(Output(AnalyzePump() + Words{"--tolerance", "1e-3", "--json"}));
  ASSERT_FALSE(updates.empty());
  EXPECT_NEAR(updates.back().max().upper(), kPumpMax, 1e-3);
  EXPECT_NEAR(updates.back().min().lower(), kPumpMin, 1e-3);
  if (GetParam()) server_.WaitForError("method=Analyze");
  EXPECT_EQ(server_.Errors().find("method=Analyze") != std::string::npos, GetParam());
}

TEST_P(CommandAnywhere, APipeGetsPlainTextThatEndsInWords) {
  const std::string output =
      Output(AnalyzePump("pump-dates.csv") + Words{"--start", "2026-01-01", "--time-unit", "month",
                                                   "--at", "2026-07", "--outlook", "3,12",
                                                   "--influence", "--tolerance", "1e-2"});
  EXPECT_THAT(output, AllOf(Not(HasSubstr("\x1b")), Not(HasSubstr("\r")),
                            HasSubstr("2026-04-01 00:00 to 2026-05-01 00:00"), HasSubstr("wear="),
                            HasSubstr("an estimate, not a bound"), HasSubstr("Outlook")));
  EXPECT_THAT(Lines(output).back(), AllOf(StartsWith("The risk at 2026-08-01 00:00 is between "),
                                          HasSubstr("within the tolerance")));
}

TEST_P(CommandAnywhere, AFleetsLogIsReadForOneAsset) {
  ExpectFailure(AnalyzePump("pump-fleet.csv"), "pick one with --asset");
  const auto updates =
      UpdatesIn(Output(AnalyzePump("pump-fleet.csv") + Words{"--asset", "south", "--json"}));
  ASSERT_FALSE(updates.empty());
  EXPECT_NEAR(updates.back().max().upper(), kPumpMax, 1e-6);
}

TEST_F(Command, WarnsOfALogWithoutObservations) {
  const std::string log = testing::TempDir() + "whenabouts-" + std::to_string(getpid()) + ".csv";
  std::ofstream(log) << "from,to,observed\n";
  const Outcome outcome = Run({"analyze", ExamplePath("pump.prism"), log, "-p", kPumpProperty});
  std::filesystem::remove(log);
  EXPECT_EQ(outcome.status, 0);
  EXPECT_THAT(outcome.errors, HasSubstr("has no observations"));
}

TEST_P(CommandAnywhere, InspectDescribesTheModel) {
  const Words inspect = {"inspect", ExamplePath("inventory.prism")};
  EXPECT_THAT(Output(inspect + Words{"--json"}),
              HasSubstr(R"("states":3,"transitions":4,"labels":[)"));
  EXPECT_THAT(Output(inspect), AllOf(StartsWith("States        3\n"), HasSubstr("empty")));
}

TEST_P(CommandAnywhere, ErrorsGoToStandardError) {
  ExpectFailure(AnalyzePump("missing.csv"), "missing.csv: No such file");
  ExpectFailure(AnalyzePump("inventory.csv"), "inventory.csv, row 2");
  ExpectFailure({"inspect", "missing.prism"}, "missing.prism");
  ExpectFailure({"analyze", ExamplePath("pump.prism"), "--property", "w\xF6rn"}, "property");
}

TEST_P(CommandAnywhere, CtrlCPrintsTheBoundsSoFar) {
  Process plain(AnalyzeEndlessly(), environment_);
  EXPECT_THAT(plain.ReadLine(), HasSubstr("highest risk"));
  plain.Signal(SIGINT);
  EXPECT_EQ(plain.Wait(), 0);
  EXPECT_THAT(Lines(plain.output()).back(),
              AllOf(StartsWith("The risk is between "), HasSubstr("interrupted")));

  Process json(AnalyzeEndlessly() + Words{"--json"}, environment_);
  const std::string first = json.ReadLine() + "\n";
  json.Signal(SIGINT);
  EXPECT_EQ(json.Wait(), 0);
  EXPECT_EQ(UpdatesIn(first + json.output()).back().stop_reason(), v1::STOP_REASON_CANCELLED);
}

TEST_F(Command, AVanishedClientFreesTheWorker) {
  Process client(AnalyzeEndlessly(), environment_);
  client.ReadLine();
  client.Signal(SIGKILL);
  server_.WaitForError("code=CANCELLED");
  ExpectAnswers();
}

TEST_F(Command, ManagesTheCatalog) {
  EXPECT_THAT(Output({"model", "list"}), StartsWith("No models."));
  EXPECT_THAT(Output({"model", "add", "pump", ExamplePath("pump.prism")}), HasSubstr("worn"));
  ExpectFailure({"model", "add", "pump", ExamplePath("pump.prism")}, "exists already");
  EXPECT_THAT(Lines(Output({"model", "list"})).back(), StartsWith("pump   9 "));
  EXPECT_EQ(FromJson<v1::Model>(Output({"model", "show", "pump", "--json"})).name(), "models/pump");
  EXPECT_EQ(Output({"inspect", "pump"}), Output({"model", "show", "models/pump"}));
  EXPECT_THAT(Output({"analyze", "pump", "--property", kPumpProperty}),
              HasSubstr("The risk in the initial state is between "));
  ExpectFailure({"inspect", "pump", "--const", "N=1"}, "--const");
  EXPECT_EQ(Output({"model", "remove", "pump"}), "Removed pump.\n");
  ExpectFailure({"inspect", "pump"}, "neither a file nor a model");

  environment_.clear();
  EXPECT_THAT(Output({"model", "list", "--server", address_, "--json"}),
              HasSubstr(R"("models":[])"));
}

}  // namespace
}  // namespace whenabouts::e2e
