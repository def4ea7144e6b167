#include "core/filter/window_scan.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "tests/core/oracle/random_case.h"

namespace whenabouts::testing {
namespace {

class RandomScan : public ::testing::TestWithParam<unsigned> {};

// So many parts that a window is scanned in several pieces.
TEST_P(RandomScan, HasTheValueOfEachTimingThatDiffersInOneTime) {
  const RandomCase question = RandomCase::Make(GetParam());
  const auto model = question.ToModel();
  const JumpChain chain = JumpChain::Create(model->chain().rates, {}, {}).value();
  const Problem problem =
      MakeProblem(*model, question.ToQuery().evidence, {chain, nullptr, 1e-80}, {}).value();
  const Timing& held = problem.possible.timing;
  const Goal risk{1, std::make_shared<const Enclosure>(Enclosure::Exactly(question.weights))};
  const auto risks = ScanWindows(problem, risk, held, 24, {}).value();
  const auto likelihoods = ScanWindows(problem, Goal{}, held, 24, {}).value();
  const auto at_held = ExactTiming(question.rates, question.chances, held, question.weights);
  if (!at_held) FAIL() << "the held timing is impossible";

  ASSERT_EQ(risks.size(), held.size());
  for (std::size_t stage = 0; stage < held.size(); ++stage) {
    const WindowScan& scan = risks[stage];
    EXPECT_EQ(scan.times[scan.held], held[stage]);
    EXPECT_EQ(scan.times.front(), problem.stages[stage].start());
    EXPECT_EQ(scan.times.back(), problem.stages[stage].end());
    for (std::size_t index = 0; index < scan.times.size(); index += 2) {
      Timing timing = held;
      timing[stage] = scan.times[index];
      const auto exact = ExactTiming(question.rates, question.chances, timing, question.weights);
      EXPECT_EQ(std::isnan(scan.values[index]), !exact);
      if (!exact) continue;
      EXPECT_NEAR(scan.values[index], exact->risk.lower, 1e-7);
      EXPECT_NEAR(std::log(likelihoods[stage].values[index] / likelihoods[stage].values[scan.held]),
                  exact->log_likelihood.lower - at_held->log_likelihood.lower, 1e-6);
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Seeds, RandomScan, ::testing::ValuesIn(Seeds(8)),
                         ::testing::PrintToStringParamName());

}  // namespace
}  // namespace whenabouts::testing
