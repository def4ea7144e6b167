#include "core/weights/weights.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "core/weights/absorption.h"
#include "tests/core/oracle/random_case.h"

namespace whenabouts::testing {
namespace {

using Kind = Property::Kind;

Enclosure WeightsOf(const Rates& rates, const Property& property) {
  const Ctmc ctmc = ToCtmc(rates);
  const JumpChain chain = JumpChain::Create(ctmc.rates, {}, {}).value();
  return ComputeWeights(property, ctmc, {chain, nullptr, 1e-24}, {}).value();
}

void ExpectTightAround(const Enclosure& weights, const std::vector<Range>& exact) {
  ASSERT_EQ(weights.size(), exact.size());
  for (std::size_t state = 0; state < exact.size(); ++state) {
    EXPECT_LE(weights.lower[state], exact[state].upper) << state;
    EXPECT_GE(weights.upper[state], exact[state].lower) << state;
    EXPECT_GE(weights.lower[state], 0) << state;
    EXPECT_LE(weights.upper[state] - weights.lower[state], 1e-8 * exact[state].upper + 1e-20);
  }
}

Rates Stopped(Rates rates, const Vector& go_on) {
  for (std::size_t state = 0; state < rates.size(); ++state) {
    if (go_on[state] == 0) std::ranges::fill(rates[state], 0.0);
  }
  return rates;
}

TEST(Weights, StayWithinTheirLimitsWhichAreRoundedOutwards) {
  const Enclosure total = WeightsOf({{0, 3}, {2, 0}}, {Kind::kAccumulated, {}, {}, {2, 2}, 0, 10});
  EXPECT_EQ(total.lower, Vector(2, 20));
  EXPECT_EQ(total.upper, Vector(2, 20));
  // No double is three times the double 0.1.
  const WeightLimits limits = LimitsOfWeights({Kind::kAccumulated, {}, {}, {0.1}, 0, 3});
  const long double exact = static_cast<long double>(0.1) * 3;
  EXPECT_LT(limits.least, exact);
  EXPECT_GT(limits.most, exact);
  EXPECT_EQ(Up(limits.least), limits.most);
}

class RandomWeights : public ::testing::TestWithParam<unsigned> {
 protected:
  RandomWeights() {
    for (std::size_t state = 0; state < kStates; ++state) {
      stay_.push_back(random_.Chance(0.75) ? 1 : 0);
      goal_.push_back(state + 1 == kStates || random_.Chance(0.15) ? 1 : 0);
      undecided_.push_back(stay_.back() * (1 - goal_.back()));
    }
  }

  static StateSet SetOf(const Vector& members) { return {members.begin(), members.end()}; }

  static constexpr std::size_t kStates = 7;
  Random random_{GetParam()};
  const Rates rates_ = RandomRates(random_, ShapeOf(GetParam()), kStates);
  const double time_ = std::pow(10, random_.Uniform(-9, 2));
  const Vector rewards_ = random_.Values(kStates, 0, 50);
  const Vector ones_ = Vector(kStates, 1);
  Vector stay_;
  Vector goal_;
  Vector undecided_;
};

TEST_P(RandomWeights, BoundedUntil) {
  ExpectTightAround(WeightsOf(rates_, {Kind::kUntil, SetOf(stay_), SetOf(goal_), {}, 0, time_}),
                    ExactPassage(Stopped(rates_, undecided_), false, time_, ones_, 0, goal_));
}

TEST_P(RandomWeights, UntilAtOneMoment) {
  ExpectTightAround(WeightsOf(rates_, {Kind::kUntil, SetOf(stay_), SetOf(goal_), {}, time_, time_}),
                    ExactPassage(Stopped(rates_, stay_), false, time_, stay_, 0, goal_));
}

TEST_P(RandomWeights, Globally) {
  ExpectTightAround(WeightsOf(rates_, {Kind::kGlobally, SetOf(stay_), {}, {}, 0, time_}),
                    ExactPassage(Stopped(rates_, stay_), false, time_, ones_, 0, stay_));
}

TEST_P(RandomWeights, InstantaneousAndCumulativeRewards) {
  ExpectTightAround(WeightsOf(rates_, {Kind::kValueAt, {}, {}, rewards_, 0, time_}),
                    ExactPassage(rates_, false, time_, ones_, 0, rewards_));
  ExpectTightAround(WeightsOf(rates_, {Kind::kAccumulated, {}, {}, rewards_, 0, time_}),
                    ExactIntegral(rates_, time_, rewards_));
}

// Every state leads to the next, and the last is a goal, so both systems are regular.
TEST_P(RandomWeights, UnboundedUntilAndRewardUntil) {
  StateSet decided = SetOf(undecided_);
  for (auto& member : decided) member ^= 1U;
  ExpectTightAround(WeightsOf(rates_, {Kind::kUntil, SetOf(stay_), SetOf(goal_)}),
                    ExactAbsorption(rates_, decided, goal_));
  Vector gain = rewards_;
  for (std::size_t state = 0; state < kStates; ++state) gain[state] *= 1 - goal_[state];
  ExpectTightAround(WeightsOf(rates_, {Kind::kAccumulatedUntil, {}, SetOf(goal_), rewards_}),
                    ExactAbsorption(rates_, SetOf(goal_), gain));
}

// Small chains never get as far as iteration, so it is called directly.
TEST_P(RandomWeights, IterationEnclosesTheSolution) {
  Rates leaking = rates_;
  Absorption system{ToCtmc(rates_).rates};
  for (std::size_t state = 0; state < kStates; ++state) {
    leaking[state].push_back(goal_[state]);
    system.leak.push_back(goal_[state]);
    system.gain.push_back(rewards_[state]);
    system.terms.push_back(kStates);
  }
  leaking.emplace_back(kStates + 1);
  StateSet outside(kStates + 1);
  outside.back() = 1;
  Vector gain = rewards_;
  gain.push_back(0);
  std::vector<Range> exact = ExactAbsorption(leaking, outside, gain);
  exact.resize(kStates);
  ExpectTightAround(Iterate(system, {}).value(), exact);
}

INSTANTIATE_TEST_SUITE_P(Seeds, RandomWeights, ::testing::ValuesIn(Seeds(12)),
                         ::testing::PrintToStringParamName());

TEST(Weights, AnIntervalOfTimeHasItsClosedForm) {
  // State 1 is entered by time 2 and not left by time 1.
  const Enclosure weights =
      WeightsOf({{0, 1, 0}, {0, 0, 3}, {0, 0, 0}}, {Kind::kUntil, {1, 1, 1}, {0, 1, 0}, {}, 1, 2});
  const double exact = (std::exp(-1) - std::exp(-3)) / 2 + std::exp(-1) * (1 - std::exp(-1));
  EXPECT_NEAR(weights.lower[0], exact, 1e-12);
  EXPECT_NEAR(weights.upper[0], exact, 1e-12);
}

TEST(Weights, AMeanTimeIsInfiniteWhereTheGoalCanBeMissed) {
  const Rates rates = {{0, 1, 1, 0}, {0, 0, 0, 4}, {0, 0, 0, 0}, {0, 0, 0, 0}};
  const Enclosure weights =
      WeightsOf(rates, {Kind::kAccumulatedUntil, {}, {0, 0, 0, 1}, {1, 1, 1, 1}});
  EXPECT_EQ(weights.lower[0], kInfinity);
  EXPECT_NEAR(weights.upper[1], 0.25, 1e-14);
  EXPECT_EQ(weights.upper[3], 0);
  EXPECT_NEAR(WeightsOf(rates, {Kind::kGlobally, {1, 1, 1, 0}}).lower[0], 0.5, 1e-14);
}

TEST(Weights, AMeanTimeOfAVeryStiffChainKeepsItsDigits) {
  const Rates rates = {{0, 1e-6, 0, 0}, {1e3, 0, 1e-6, 0}, {0, 1e3, 0, 1e-6}, {0, 0, 0, 0}};
  const StateSet goal = {0, 0, 0, 1};
  ExpectTightAround(WeightsOf(rates, {Kind::kAccumulatedUntil, {}, goal, {1, 1, 1, 1}}),
                    ExactAbsorption(rates, goal, {1, 1, 1, 0}));
}

}  // namespace
}  // namespace whenabouts::testing
