#include <sstream>

#include "client/cli/output/analysis_view.h"
#include "client/cli/output/live_block.h"
#include "client/cli/output/text/fleet_text.h"
#include "client/cli/output/text/result_text.h"
#include "gmock/gmock.h"
#include "google/protobuf/text_format.h"

namespace whenabouts::cli {
namespace {

using testing::ContainsRegex;
using testing::HasSubstr;
using testing::Not;
using testing::StartsWith;

template <typename Message>
Message FromText(const std::string& text) {
  Message message;
  EXPECT_TRUE(google::protobuf::TextFormat::ParseFromString(text, &message));
  return message;
}

constexpr char kRisk[] = R"(property: "P=? [F<=6 failed]" threshold: 0.05)";
constexpr char kWindows[] = R"(
    observations { window { earliest: 3 latest: 4 } observed: "ok" place: "log.csv, row 2" }
    observations { window { earliest: 5 latest: 5 } window { earliest: 6 latest: 7 }
                   observed: "worn" place: "log.csv, row 3" })";
constexpr char kMax[] = "max { lower: 0.05370851 upper: 0.05370909 } ";
constexpr char kMin[] = "min { lower: 0.02087611 upper: 0.02087649 } ";

AskedQuestion TopicOf(const std::string& question, const std::string& observations) {
  return {FromText<v1::Question>(question),
          FromText<v1::AnalyzeResponse>(observations).observations()};
}

std::string Closing(const AskedQuestion& asked, const std::string& update) {
  return ClosingLine(asked, FromText<v1::Update>(update));
}

TEST(ClosingLine, BlamesTheTimingOnlyOnceTheGapsAreClosed) {
  const AskedQuestion asked = TopicOf(kRisk, kWindows);
  const std::string sides = std::string(kMax) + kMin + "elapsed_seconds: 0.012 ";
  EXPECT_EQ(Closing(asked, sides + "stop_reason: STOP_REASON_CONVERGED"),
            "The risk is between 2.08% and 5.38%, depending on when the observations were made. "
            "Stopped after 0.012 s because the bounds are within the tolerance.");
  EXPECT_EQ(Closing(asked, sides + "stop_reason: STOP_REASON_TIME_LIMIT"),
            "The risk is between 2.08% and 5.38% whenever the observations were made; the true "
            "range may be narrower. Stopped after 0.012 s because the time limit was reached.");
}

TEST(ClosingLine, EndsWithTheAdvice) {
  EXPECT_THAT(Closing(TopicOf(kRisk, kWindows),
                      std::string(kMax) + "stop_reason: STOP_REASON_TIME_LIMIT advice: 'Wait.'"),
              testing::EndsWith("because the time limit was reached. Wait."));
}

TEST(FleetText, EndsWithTheAdviceForTheFirstAssetThatStoppedShort) {
  const auto text = [](const std::string& assets) {
    return FleetText(FromText<v1::Question>(kRisk), FromText<v1::AnalyzeFleetResponse>(assets));
  };
  const std::string done = "assets { name: 'a' stop_reason: STOP_REASON_CONVERGED } ";
  const std::string late = "assets { name: 'b' advice: 'Wait.' } ";
  EXPECT_THAT(text(done), Not(HasSubstr("stopped short")));
  EXPECT_THAT(text(done + late),
              testing::EndsWith("\n1 asset stopped short of the tolerance: b. Wait.\n"));
  EXPECT_THAT(text(done + late + "assets { name: 'c' advice: 'Other.' }"),
              testing::EndsWith("\n2 assets stopped short of the tolerance, such as b. Wait.\n"));
}

TEST(ClosingLine, ClaimsOnlyWhatOneSideShows) {
  const AskedQuestion asked = TopicOf(kRisk, kWindows);
  EXPECT_THAT(Closing(asked, kMax),
              StartsWith("The risk is at most 5.371% whenever the observations were made, and at "
                         "its highest at least 5.3708%."));
  EXPECT_THAT(Closing(asked, kMin),
              StartsWith("The risk is at least 2.0876% whenever the observations were made, and at "
                         "its lowest at most 2.0877%."));
}

TEST(ClosingLine, AMeanTimeIsNoPercentageAndMayBeInfinite) {
  const AskedQuestion asked = TopicOf(R"(property: "T=? [F failed]")", "");
  EXPECT_THAT(Closing(asked, "max { lower: inf upper: inf }"),
              StartsWith("The value in the initial state is infinity."));
  EXPECT_THAT(Closing(asked, "max { lower: 38.4 upper: 38.5 } at: 2"),
              StartsWith("The value at time 2 is between 38.39 and 38.5."));
}

TEST(ClosingLine, ALikelihoodThatUnderflowsIsGivenByItsLogarithm) {
  EXPECT_THAT(Closing(TopicOf("quantity: QUANTITY_LIKELIHOOD", kWindows),
                      "max { upper: 5e-324 log_lower: -2000.26 log_upper: -2000.24 }"
                      "min { upper: 5e-324 log_lower: -2100.51 log_upper: -2100.49 }"
                      "stop_reason: STOP_REASON_CONVERGED"),
              StartsWith("The likelihood of the evidence is between exp(-2110) and exp(-2000), "
                         "depending on when"));
}

TEST(ResultText, ShowsEverythingThatWasAskedFor) {
  const auto update = FromText<v1::Update>(R"(
      max { lower: 0.05370851 upper: 0.05370909 witness: [3, 7] witness_likelihood: 0.0123
            likely_states { description: "wear=3" probability: 0.75 }
            likely_states { description: "wear=4" probability: 0.25 } influence: [0.01, 0.02] }
      min { lower: 0.02087611 upper: 0.02087649 witness: [4, 5] witness_log_likelihood: -900
            likely_states { description: "wear=3" probability: 1 } influence: [0.001, 0.002] }
      outlook { horizon: 12 max { lower: 0.3 upper: 0.3125 } min { lower: 0.25 upper: 0.26 } }
      verdict: VERDICT_DEPENDS_ON_TIMING stop_reason: STOP_REASON_THRESHOLD_SETTLED)");
  const AskedQuestion asked = TopicOf(kRisk, kWindows);
  EXPECT_EQ(ResultText(asked, update), R"(Highest risk   0.05370851 to 0.0537091
Lowest risk    0.0208761 to 0.0208765

The most extreme timings found
          Observed   Window        Highest if at   Lowest if at
  row 2   ok         3 to 4        3               4
  row 3   worn       5 or 6 to 7   7               5
                     Likelihood    0.0123          exp(-900)

Most likely states where the risk is highest
  75%   wear=3
  25%   wear=4

Most likely states where the risk is lowest
  100%   wear=3

Which time matters most: how far each alone moves the risk (an estimate, not a bound)
          Observed   Window        From the highest   From the lowest
  row 3   worn       5 or 6 to 7   0.02               0.002
  row 2   ok         3 to 4        0.01               0.001

Outlook
  Horizon   The risk under any timing
  12        25% to 31.3%

DEPENDS ON TIMING: the risk is above the threshold of 0.05 under some timings and not under others.
)" + ClosingLine(asked, update) + "\n");
}

TEST(ResultText, SpeaksDatesAndKeepsALogsTextFromSteeringTheTerminal) {
  const AskedQuestion asked = TopicOf(kRisk, R"(observations {
      window { earliest: 3 latest: 4 } observed: "ok\x1b[2J"
      window_text: "2026-04-01T00:00:00+02:00..2026-05-01T00:00:00+02:00" })");
  const std::string text = ResultText(asked, FromText<v1::Update>(R"(
      max { witness: 3.5 witness_dates: "2026-04-16T06:30:15.5+02:00" })"));
  EXPECT_THAT(
      text, HasSubstr(R"(ok\x1b[2J   2026-04-01 00:00 to 2026-05-01 00:00   2026-04-16 06:30:15)"));
}

TEST(ResultText, KeepsLateOrNarrowWindowsApartAndWitnessesWithinThem) {
  const AskedQuestion asked = TopicOf(kRisk, R"(
      observations { window { earliest: 1 latest: 1.23456789012 } observed: "a" }
      observations { window { earliest: 3 latest: 4 } observed: "b" }
      observations { window { earliest: 1700000000 latest: 1700000060 } observed: "c" })");
  const std::string text = ResultText(asked, FromText<v1::Update>(R"(
      max { witness: [1.2345678901, 3.333333333333, 1700000030.5] })"));
  EXPECT_THAT(text, ContainsRegex("1 to 1.23456789012 +1.23456789012\n"));
  EXPECT_THAT(text, ContainsRegex("3 to 4 +3.3333333\n"));
  EXPECT_THAT(text, ContainsRegex("1700000000 to 1700000060 +1700000030.5\n"));
}

TEST(AskedQuestion, EveryWayToAskForAProbabilityGivesARisk) {
  for (const char* property : {"P=? [F a]", "Pmax=? [F a]", " P min =?[F a]", "P\t=? [F a]"}) {
    AskedQuestion asked;
    asked.question.set_property(property);
    EXPECT_EQ(asked.Noun(), "risk") << property;
  }
  EXPECT_EQ(TopicOf(R"(property: "P=1")", "").Noun(), "value");
}

TEST(PlainView, PrintsALineOnlyWhenTheBoundsHaveMovedNoticeably) {
  std::ostringstream out;
  const auto view = AnalysisView::Plain(out, FromText<v1::Question>(kRisk));
  view->Show(FromText<v1::AnalyzeResponse>(std::string(kWindows) + "update { max { upper: 1 } }"));
  for (const char* update : {"max { upper: 0.75 } progress: 0.01 elapsed_seconds: 0.1",
                             "max { upper: 0.5 } progress: 0.2 elapsed_seconds: 0.2",
                             "max { upper: 0.5 } progress: 0.2 elapsed_seconds: 5"}) {
    view->Show(FromText<v1::AnalyzeResponse>(std::string("update {") + update + "}"));
  }
  EXPECT_EQ(out.str(), "  0.000 s   highest risk 0 to 1\n  0.200 s   highest risk 0 to 0.5\n");
}

TEST(LiveView, DrawsTheBoundsWithABarAndErasesThemBeforeTheResult) {
  std::ostringstream out;
  {
    const auto view =
        AnalysisView::Live(out, FromText<v1::Question>(kRisk), [] { return 80; }, "stops");
    view->Show(FromText<v1::AnalyzeResponse>(std::string(kWindows) +
                                             "update { max { upper: 1 } progress: 0.5 }"));
    view->Show(FromText<v1::AnalyzeResponse>(
        "update { max { upper: 0.5 } stop_reason: STOP_REASON_CANCELLED }"));
  }
  const std::string text = out.str();
  EXPECT_THAT(text,
              HasSubstr("Highest risk   0 to 1\x1b[K\n[###############...............]  50%"));
  const std::string erase = "\r\x1b[1A\x1b[J";
  const std::string result = text.substr(text.rfind(erase) + erase.size());
  EXPECT_THAT(result, StartsWith("Highest risk   0 to 0.5\n"));
  EXPECT_THAT(result, Not(HasSubstr("\x1b")));
}

TEST(LiveBlock, BreaksLinesThatWouldWrapAndErasesAllOfThem) {
  std::ostringstream out;
  LiveBlock block(out);
  block.Show("0123456789\nab", 8);
  block.Show("c", 8);
  EXPECT_EQ(out.str(), "\r01234\x1b[K\n56789\x1b[K\nab\x1b[K\x1b[J\r\x1b[2Ac\x1b[K\x1b[J");
}

TEST(LiveBlock, KeepsABoundWholeOnANarrowTerminal) {
  std::ostringstream out;
  LiveBlock(out).Show("Highest risk   0.05370851 to 0.0537091", 37);
  EXPECT_EQ(out.str(), "\rHighest risk   0.05370851 to\x1b[K\n0.0537091\x1b[K\x1b[J");
}

}  // namespace
}  // namespace whenabouts::cli
