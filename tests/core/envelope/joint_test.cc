#include "core/envelope/proof/curves/joint.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/envelope/proof/pairs.h"
#include "core/filter/timeline.h"
#include "tests/core/oracle/random_history.h"

namespace whenabouts::testing {
namespace {

using namespace envelope;

// All observations share one window, so that one hop has them all. The degree is low, and the tail
// therefore large.
class JointControls : public ::testing::TestWithParam<unsigned> {
 protected:
  static RandomHistory InOneWindow(unsigned seed) {
    RandomHistory history =
        RandomHistory::Make(seed, seed % 2 == 0 ? Shape::kRing : Shape::kCyclic, 3);
    history.evidence.push_back(history.evidence.front());
    history.matrices.push_back(history.matrices.front());
    for (Observation& each : history.evidence) each.window = {{0, 0.25}};
    return history;
  }

  const RandomHistory history_ = InOneWindow(GetParam());
  Random random_{GetParam()};
};

// A hull lies above a vector only if it does for every belief.
TEST_P(JointControls, TheirHullLiesAboveTheProductInEveryOrder) {
  const auto model = history_.ToModel();
  const std::size_t states = model->chain().states();
  const JumpChain chain = JumpChain::Create(model->chain().rates, {}, {}).value();
  const Start start{AsDistribution(Vector(states, 1)), false, history_.start_at_first};
  const auto problem = MakeProblem(*model, history_.evidence, start, {chain, nullptr, 1e-24}, {});
  if (!problem.ok()) return SUCCEED() << problem.status();
  const Timeline timeline = MakeTimeline(*problem, {}, {}).value();
  const Slice& slice = timeline.slices.at(0);
  const Vector numbers =
      model->Evaluate("s", {})->values;  // Of the states, as the oracle has them.
  Block pair(states, 2);
  for (std::size_t state = 0; state < states; ++state) {
    pair[0][state] = history_.weights[static_cast<std::size_t>(numbers[state])] - 0.5;
    pair[1][state] = 1;
  }
  Raise(Roundings(1), pair);
  Vector highest(states, -kInfinity);  // By the oracle's state.
  const auto receive = [&](const JointControl& control) {
    for (std::size_t state = 0; state < states; ++state) {
      double& value = highest[static_cast<std::size_t>(numbers[state])];
      value =
          std::max(value, std::ldexp(control.pair[0][state], static_cast<int>(problem->exponent)));
    }
    return true;
  };
  ASSERT_TRUE(EncloseJoint({*problem, timeline, slice, slice.hops.at(0)}, Direction::kBackward,
                           2 + random_.Below(5), pair, receive, {})
                  .ok());

  RandomHistory from_any = history_;
  from_any.initial = "any";
  from_any.shares.clear();
  for (int trial = 0; trial < 40; ++trial) {
    const std::size_t state = random_.Below(states);
    const auto exact = from_any.Exact(from_any.RandomTiming(random_), state);
    const double value =
        exact ? std::exp(exact->log_likelihood.lower) * (exact->risk.lower - 0.5) : 0;
    EXPECT_GE(highest[state], value - 1e-12 * std::abs(value));
  }
}

INSTANTIATE_TEST_SUITE_P(Seeds, JointControls, ::testing::ValuesIn(Seeds(40)));

}  // namespace
}  // namespace whenabouts::testing
