#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <string>
#include <utility>
#include <vector>

#include "core/draft/draft.h"

namespace whenabouts::test {
namespace {

using Runs = std::vector<CodeRun>;

Runs Repeated(const std::vector<std::pair<std::size_t, CodeRun>>& counted) {
  Runs runs;
  for (const auto& [count, run] : counted) runs.insert(runs.end(), count, run);
  return runs;
}

CodeRun Countdown(std::size_t from) {
  CodeRun run;
  for (; from > 0; --from) run.push_back(std::to_string(from));
  return run;
}

void ExpectUnsettled(const Runs& runs, const std::string& cause) {
  const absl::Status status = OrderGrades(runs).status();
  EXPECT_EQ(status.code(), absl::StatusCode::kInvalidArgument);
  EXPECT_THAT(std::string(status.message()), testing::HasSubstr(cause));
  EXPECT_THAT(std::string(status.message()), testing::HasSubstr("give the grades yourself"));
}

TEST(OrderGrades, JoinsWhatDifferentAssetsShow) {
  const GradeOrder order =
      OrderGrades(Runs{{"Poor", "Failed"}, {}, {"Good", "Good", "", "Fair"}, {"Fair", "Poor"}})
          .value();
  EXPECT_EQ(order.grades, (CodeRun{"Good", "Fair", "Poor", "Failed"}));
  EXPECT_EQ(order.forwards, 3);
  EXPECT_EQ(order.backwards, 0);
}

// More assets go from Failed to Good than from any one grade to Failed.
TEST(OrderGrades, OutvotesMisreadingsAndUnrecordedRepairs) {
  const GradeOrder order = OrderGrades(Repeated({{50, {"Good", "Fair", "Poor"}},
                                                 {6, {"Poor", "Fair"}},
                                                 {10, {"Poor", "Failed"}},
                                                 {8, {"Fair", "Failed"}},
                                                 {15, {"Failed", "Good"}}}))
                               .value();
  EXPECT_EQ(order.grades, (CodeRun{"Good", "Fair", "Poor", "Failed"}));
  EXPECT_EQ(order.forwards, 118);
  EXPECT_EQ(order.backwards, 21);
}

TEST(OrderGrades, TakesTheCommonestSpelling) {
  const GradeOrder order = OrderGrades(Runs{{"OK", "ok", "Worn"}, {"ok", "worn", "Worn"}}).value();
  EXPECT_EQ(order.grades, (CodeRun{"ok", "Worn"}));
  EXPECT_EQ(order.forwards, 2);
}

TEST(OrderGrades, OrdersUpToItsLimit) {
  const CodeRun most = Countdown(kMaxCodesToOrder);
  EXPECT_EQ(OrderGrades(Runs{most}).value().grades, most);
  ExpectUnsettled({Countdown(kMaxCodesToOrder + 1)}, "17 different codes");
}

TEST(OrderGrades, RefusesWhatTheRunsDoNotSettle) {
  ExpectUnsettled({}, "no asset in the log changes");
  ExpectUnsettled({{"ok", "ok"}, {"worn"}}, "no asset in the log changes");
  ExpectUnsettled({{"ok", "leaks"}, {"ok", "worn"}}, "'leaks' comes before or after 'worn'");
  ExpectUnsettled({{"ok", "worn"}, {"spare"}}, "'ok' comes before or after 'spare'");
  ExpectUnsettled({{"a", "b", "c", "a"}}, "'a' comes before or after 'b'");
  ExpectUnsettled(Repeated({{52, {"on", "off"}}, {48, {"off", "on"}}}),
                  "52 times in the order 'on', 'off', and 48 times against it");
}

}  // namespace
}  // namespace whenabouts::test
