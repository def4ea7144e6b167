#include "client/cli/arguments.h"

#include <cstdlib>
#include <sstream>
#include <vector>

#include "gmock/gmock.h"
#include "google/protobuf/text_format.h"

namespace whenabouts::cli {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::Pair;

std::variant<Command, int> Parse(std::vector<const char*> words, std::ostream& messages) {
  words.insert(words.begin(), "whenabouts");
  return ParseArguments(static_cast<int>(words.size()), words.data(), messages, messages);
}

Command Accepted(const std::vector<const char*>& words) {
  return std::get<Command>(Parse(words, std::cerr));
}

std::string Refusal(const std::vector<const char*>& words) {
  std::ostringstream messages;
  EXPECT_EQ(std::get<int>(Parse(words, messages)), 2);
  return messages.str();
}

TEST(Arguments, EveryFlagReachesTheQuestion) {
  // clang-format off
  const Command command = Accepted({
      "analyze", "--const", "N=4,M=2", "m.prism", "--const", "fast=true", "--outlook", "1,2.5",
      "log.csv", "--property", "failed", "--objective", "min", "--quantity", "likelihood",
      "--method", "imdp", "--tolerance", "1e-9", "--relative-tolerance", "0.01",
      "--time-limit", "2.5", "--threshold", "0.05", "--at", "now", "--influence",
      "--start", "2026-01-01", "--time-unit", "weeks", "--date-order", "mdy",
      "--server", "127.0.0.1:1", "--json"});
  // clang-format on
  v1::Question expected;
  ASSERT_TRUE(google::protobuf::TextFormat::ParseFromString(
      R"(property: "failed" objective: OBJECTIVE_MIN quantity: QUANTITY_LIKELIHOOD
         method: METHOD_IMDP tolerance: 1e-9 relative_tolerance: 0.01 time_limit_seconds: 2.5
         threshold: 0.05 at_text: "now" horizons: [1, 2.5] estimate_influence: true
         calendar { start: "2026-01-01" time_unit: TIME_UNIT_WEEK
                    date_order: DATE_ORDER_MONTH_FIRST })",
      &expected));
  EXPECT_EQ(command.question.DebugString(), expected.DebugString());
  EXPECT_EQ(command.model, "m.prism");
  EXPECT_EQ(command.evidence, "log.csv");
  EXPECT_THAT(command.constants, ElementsAre(Pair("M", "2"), Pair("N", "4"), Pair("fast", "true")));
  EXPECT_EQ(command.server, "127.0.0.1:1");
  EXPECT_TRUE(command.json);
}

TEST(Arguments, DefaultsAreLeftToTheService) {
  EXPECT_EQ(Accepted({"analyze", "m.prism"}).question.DebugString(), "");
}

TEST(Arguments, OnlyCommandsThatNeedAServerHaveADefaultOne) {
  unsetenv("WHENABOUTS_SERVER");  // NOLINT(concurrency-mt-unsafe): there is no other thread.
  EXPECT_EQ(Accepted({"analyze", "m.prism"}).server, "");
  EXPECT_EQ(Accepted({"inspect", "m.prism"}).server, "");
  for (const char* group : {"model", "job", "monitor"}) {
    EXPECT_EQ(Accepted({group, "list"}).server, "127.0.0.1:7410");
  }
  EXPECT_EQ(Accepted({"status"}).server, "127.0.0.1:7410");
}

TEST(Arguments, APeriodIsInSecondsOrHasAUnit) {
  for (const auto& [text, seconds] :
       {std::pair("30", 30.0), {"1500ms", 1.5}, {"1h30m", 5400}, {"0.5d", 43'200}}) {
    EXPECT_EQ(Accepted({"monitor", "update", "a", "--follow", text}).follow_seconds, seconds);
  }
}

TEST(Arguments, MistakesNameTheFlagAndTheValue) {
  EXPECT_THAT(Refusal({"analyze", "m", "--tolerance", "tiny"}),
              HasSubstr("--tolerance: 'tiny' is not a number"));
  EXPECT_THAT(Refusal({"analyze", "m", "--outlook", "1,,2"}), HasSubstr("'' is not a number"));
  EXPECT_THAT(Refusal({"analyze", "m", "--method", "fast"}),
              HasSubstr("'fast' is not one of envelope|imdp"));
  EXPECT_THAT(Refusal({"analyze", "m", "--start", "2026-01-01"}), HasSubstr("--time-unit"));
  EXPECT_THAT(Refusal({"inspect", "m", "--const", "N"}), HasSubstr("'N' is not NAME=VALUE"));
  EXPECT_THAT(Refusal({"inspect", "m", "--const", "N=1,N=2"}), HasSubstr("'N' is given twice"));
  EXPECT_THAT(Refusal({"model", "add", "pump"}), HasSubstr("FILE is required"));
  EXPECT_THAT(Refusal({"analyse"}), HasSubstr("analyse"));
  EXPECT_THAT(Refusal({}), HasSubstr("analyze"));
}

TEST(Arguments, APercentageIsRoundedOnce) {
  // 0.7 / 100 and 1.1 / 100 are each a neighbour of the nearest double.
  for (const auto& [text, value] : {std::pair("0.7%", 0.007), std::pair("1.1 %", 0.011),
                                    std::pair("5%", 0.05), std::pair("7e-3%", 7e-5)}) {
    EXPECT_EQ(Accepted({"analyze", "m", "--threshold", text}).question.threshold(), value) << text;
  }
}

TEST(Arguments, CommonSlipsGetAdvice) {
  EXPECT_THAT(Refusal({"analyze", "m", "--threshold", "0,5%"}), HasSubstr("such as 5% or 0.1%"));
  EXPECT_THAT(Refusal({"fleet", "m", "l", "--column", "Pump"}), HasSubstr("roles asset, time"));
  EXPECT_THAT(Refusal({"fleet", "m", "l", "--column", "asset="}), HasSubstr("lacks a heading"));
  EXPECT_THAT(Refusal({"analyze", "m", "--legend", "l"}), HasSubstr("LOG"));
  EXPECT_THAT(Refusal({"monitor", "lst"}), HasSubstr("lst"));
  EXPECT_THAT(Refusal({"monitor"}), HasSubstr("observe"));
  EXPECT_THAT(Refusal({"status", "--server", "http://127.0.0.1:1"}), HasSubstr("HOST:PORT"));
  EXPECT_THAT(Refusal({"monitor", "retract", "a", "1", "--request-id", ""}),
              HasSubstr("--request-id: the value is empty"));
}

}  // namespace
}  // namespace whenabouts::cli
