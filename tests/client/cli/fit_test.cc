#include <string>
#include <utility>

#include "absl/strings/str_replace.h"
#include "client/cli/input/fit_file.h"
#include "client/cli/output/text/fit_text.h"
#include "gmock/gmock.h"
#include "google/protobuf/text_format.h"

namespace whenabouts::cli {
namespace {

using testing::HasSubstr;
using testing::Not;

constexpr char kSavedFit[] =
    R"({"parameters":[{"name":"a","estimate":0.30000000000000004,"standardError":0.1},)"
    R"({"name":"b","estimate":2}],"covariance":[0.01,0.01,0.01,0.04],"state":"FIT_STATE_CONVERGED"})";

std::string SavedFitWith(const std::string& from, const std::string& to) {
  return absl::StrReplaceAll(kSavedFit, {{from, to}});
}

std::string TextOfFit(const std::string& response) {
  v1::FitModelResponse parsed;
  EXPECT_TRUE(google::protobuf::TextFormat::ParseFromString(response, &parsed));
  return FitText(parsed);
}

TEST(FitFile, IsReadExactlyHoweverItWasSaved) {
  std::string utf16 = "\xFF\xFE";
  for (const char each : std::string(kSavedFit)) utf16 += {each, '\0'};
  const std::string printed = "{\"state\":\"FIT_STATE_RUNNING\"}\r\n" +
                              SavedFitWith("\"state\"", R"("leftOut":[],"remarks":[],"state")") +
                              "\r\n";
  for (const std::string& bytes :
       {std::string(kSavedFit), "\xEF\xBB\xBF" + SavedFitWith(",", ",\r\n  "), utf16, printed,
        "{\"fit\":" + std::string(kSavedFit) + "}"}) {
    const absl::StatusOr<v1::Fit> fit = ParseFit("f.json", bytes);
    ASSERT_TRUE(fit.ok()) << fit.status();
    EXPECT_EQ(fit->parameters(0).estimate(), 0.30000000000000004);
  }
}

TEST(FitFile, ThatIsWrongIsRefusedWithItsCause) {
  const std::pair<std::string, std::string> cases[] = {
      {"", "is empty"},
      {"Parameter   Estimate", "no JSON object"},
      {std::string(kSavedFit, 50), "JSON is broken"},
      {"{\"max\":{}}", "no parameters"},
      {SavedFitWith("\"estimate\":2", "\"estimat\":2"), "estimat"},
      {SavedFitWith(",\"estimate\":2", ""), "parameter 2 has no estimate"},
      {SavedFitWith("\"estimate\":2", "\"estimate\":\"NaN\""), "'b' is no finite number"},
      {SavedFitWith("\"b\"", "\"a\""), "gives 'a' twice"},
      {SavedFitWith("CONVERGED", "CANCELLED"), "has not converged"},
      {SavedFitWith(",0.04", ""), "has 3 numbers, but needs 4"},
      {SavedFitWith("0.04", "-0.04"), "gives 'b' the variance -0.04"},
      {SavedFitWith("0.01,0.04", "0,0.04"), "not symmetric"},
      {SavedFitWith("0.01,0.01,0.04", "0.03,0.03,0.04"), "not positive semidefinite"},
      {SavedFitWith("Error\":0.1", "Error\":0.2"), "its covariance makes it 0.1"},
      {SavedFitWith("\"state\"", R"("timeUnit":"moon","state")"), "time unit 'moon'"}};
  for (const auto& [bytes, cause] : cases) {
    const std::string message(ParseFit("f.json", bytes).status().message());
    EXPECT_THAT(message, testing::StartsWith("f.json: ")) << bytes;
    EXPECT_THAT(message, HasSubstr(cause));
  }
}

TEST(FitText, NeverShowsADoubtAsAPlainResult) {
  const std::string text = TextOfFit(R"(fit { state: FIT_STATE_CONVERGED
      parameters { name: "a" estimate: 0.5 standard_error: 0.1 lower: 0.3 upper: 0.7 }
      parameters { name: "b" estimate: 1e-9 doubt: DOUBT_RUNS_TO_ZERO } })");
  EXPECT_THAT(text,
              testing::ContainsRegex("a +0.5 +0.1 +0.3 to 0.7\nb +RUNS TO 0 .stopped at 1e-09"));
  EXPECT_THAT(text, HasSubstr("Not to be relied on\n  b\n    RUNS TO 0: "));
}

TEST(FitText, OfAFitThatStoppedShortHasNoEstimates) {
  const std::string text =
      TextOfFit(R"(fit { state: FIT_STATE_TIME_LIMIT parameters { name: "a" estimate: 0.5 } })");
  EXPECT_THAT(text, HasSubstr("NOT AN ESTIMATE"));
  EXPECT_THAT(text, HasSubstr("NOT CONVERGED"));
  EXPECT_THAT(text, Not(HasSubstr("Standard error")));
}

TEST(FitText, GroupsAssetsByCauseAndKeepsUsersTextAsText) {
  const std::string text = TextOfFit(R"(fit { parameters { name: "\033[2J" } } left_out_count: 3
      reports { after: "\033[1m" report: "\033[0m" }
      left_out { name: "p\033[H" failure { message: "why" } }
      left_out { name: "q" failure { message: "why" } })");
  EXPECT_THAT(text, HasSubstr(", q\n    why\n  and 1 more"));
  EXPECT_THAT(text, Not(HasSubstr("\033")));
}

}  // namespace
}  // namespace whenabouts::cli
