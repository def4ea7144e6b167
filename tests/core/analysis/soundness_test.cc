// Both methods on random questions, against exact values and against each other.

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "core/transient/exponential.h"
#include "tests/core/analysis/run_query.h"
#include "tests/core/oracle/random_case.h"

namespace whenabouts::testing {
namespace {

// Enough to leave the control matrices of small models behind.
constexpr std::size_t kCopiesForLargeModel = 23;
constexpr std::size_t kImdpUpdates = 5;

Range BoundsOf(const Side& side, Quantity quantity) {
  return quantity == Quantity::kRisk ? Range{side.lower, side.upper}
                                     : Range{side.log_lower, side.log_upper};
}

WorkContext Context() {
  if (!IsHunt()) return {};
  return {.deadline = std::chrono::steady_clock::now() + std::chrono::seconds(1)};
}

class Soundness : public ::testing::TestWithParam<unsigned> {
 protected:
  std::vector<Update> Run(const RandomCase& question, Method method, Quantity quantity,
                          std::size_t copies = 1) const {
    Query query = question.ToQuery(copies);
    query.method = method;
    query.quantity = quantity;
    // Rounding grows with the number of states, and with stiffness.
    query.tolerance = copies == 1 ? 1e-8 : 1e-6;
    return RunQuery(Analyzer(question.ToModel(copies), kCacheBytes), query,
                    method == Method::kImdp ? kImdpUpdates : 1000, Context());
  }

  Update Final(const RandomCase& question) const {
    return Run(question, Method::kEnvelope, Quantity::kRisk).back();
  }

  std::optional<Range> Exact(const Timing& timing, Quantity quantity) const {
    const auto exact = ExactTiming(case_.rates, case_.chances, timing, case_.weights);
    if (!exact) return std::nullopt;
    return quantity == Quantity::kRisk ? exact->risk : exact->log_likelihood;
  }

  // The least and the greatest exact value that a random search finds, from the last witnesses on.
  // Each end is rounded towards the inside.
  Range Search(const Update& last, Quantity quantity) {
    Range found{kInfinity, -kInfinity};
    for (const double sign : {1.0, -1.0}) {
      Timing best = SideOf(sign > 0 ? last.max : last.min).witness;
      double best_value = -kInfinity;
      for (int trial = 0; trial < 24 && !best.empty(); ++trial) {
        Timing timing = best;
        for (std::size_t index = 0; index < timing.size() && trial > 0; ++index) {
          if (trial < 8 || random_.Chance(0.3)) timing[index] = case_.RandomTime(random_, index);
        }
        const std::optional<Range> value = Exact(timing, quantity);
        if (!value) continue;
        found = {std::min(found.lower, value->upper), std::max(found.upper, value->lower)};
        if (sign * value->lower <= best_value) continue;
        best_value = sign * value->lower;
        best = timing;
      }
    }
    return found;
  }

  void ExpectWitnessed(const Side& side, double sign, Quantity quantity) const {
    if (side.witness.empty()) return;
    for (std::size_t index = 0; index < side.witness.size(); ++index) {
      EXPECT_TRUE(std::ranges::any_of(case_.windows[index], [&](const TimeInterval& interval) {
        return interval.from <= side.witness[index] && side.witness[index] <= interval.to;
      }));
    }
    const std::optional<Range> value = Exact(side.witness, quantity);
    if (!value) FAIL() << "the witness is impossible";
    const Range bounds = BoundsOf(side, quantity);
    EXPECT_LE(sign > 0 ? bounds.lower : value->lower, sign > 0 ? value->upper : bounds.upper);
  }

  void ExpectSound(const std::vector<Update>& updates, const Range& found,
                   Quantity quantity) const {
    for (const Update& update : updates) {
      EXPECT_GE(BoundsOf(SideOf(update.max), quantity).upper, found.upper);
      EXPECT_LE(BoundsOf(SideOf(update.min), quantity).lower, found.lower);
      ExpectWitnessed(SideOf(update.max), 1, quantity);
      ExpectWitnessed(SideOf(update.min), -1, quantity);
    }
  }

  RandomCase case_ = RandomCase::Make(GetParam());
  Random random_{GetParam() + 1'000'000};
};

TEST_P(Soundness, BothMethodsEncloseTheRisk) {
  const auto envelope = Run(case_, Method::kEnvelope, Quantity::kRisk);
  const auto large = Run(case_, Method::kEnvelope, Quantity::kRisk, kCopiesForLargeModel);
  const auto imdp = Run(case_, Method::kImdp, Quantity::kRisk);
  const Range found = Search(envelope.back(), Quantity::kRisk);
  ASSERT_LE(found.lower, Up(Up(found.upper)));
  for (const auto& updates : {envelope, large, imdp}) ExpectSound(updates, found, Quantity::kRisk);
  ExpectOverlap(envelope.back(), imdp.back());
  ExpectOverlap(envelope.back(), large.back());
  if (IsHunt()) return;
  EXPECT_EQ(envelope.back().stop_reason, StopReason::kConverged);
  EXPECT_EQ(large.back().stop_reason, StopReason::kConverged);
}

TEST_P(Soundness, BothMethodsEncloseTheLikelihood) {
  const auto envelope = Run(case_, Method::kEnvelope, Quantity::kLikelihood);
  const auto large = Run(case_, Method::kEnvelope, Quantity::kLikelihood, kCopiesForLargeModel);
  const auto imdp = Run(case_, Method::kImdp, Quantity::kLikelihood);
  const Range found = Search(envelope.back(), Quantity::kLikelihood);
  for (const auto& updates : {envelope, large, imdp})
    ExpectSound(updates, found, Quantity::kLikelihood);
  ExpectOverlap(envelope.back(), imdp.back());
  ExpectOverlap(envelope.back(), large.back());
  if (IsHunt()) return;
  EXPECT_EQ(envelope.back().stop_reason, StopReason::kConverged);
}

// Sweeps now end early, and the forward envelope spans several layers.
TEST_P(Soundness, TheEnvelopeMethodEnclosesTheRiskOfLongEvidence) {
  case_ = RandomCase::Make(GetParam(), 20);
  Query query = case_.ToQuery();
  query.tolerance = 1e-4;
  const auto updates = RunQuery(Analyzer(case_.ToModel(), kCacheBytes), query, 1000, Context());
  ExpectSound(updates, Search(updates.back(), Quantity::kRisk), Quantity::kRisk);
}

TEST_P(Soundness, NarrowingAWindowNeverMovesTheAnswerOutwards) {
  RandomCase narrow = case_;
  for (TimeInterval& interval : narrow.windows[random_.Below(narrow.windows.size())]) {
    interval = {std::lerp(interval.from, interval.to, random_.Uniform(0, 0.5)),
                std::lerp(interval.from, interval.to, random_.Uniform(0.5, 1))};
  }
  const Update before = Final(case_);
  const Update after = Final(narrow);
  EXPECT_LE(SideOf(after.max).lower, SideOf(before.max).upper);
  EXPECT_GE(SideOf(after.min).upper, SideOf(before.min).lower);
}

TEST_P(Soundness, ScalingRatesAgainstTimesChangesNothing) {
  constexpr double kScale = 365;
  RandomCase scaled = case_;
  for (Vector& row : scaled.rates) {
    for (double& rate : row) rate /= kScale;
  }
  for (Window& window : scaled.windows) {
    for (TimeInterval& interval : window) interval = {interval.from * kScale, interval.to * kScale};
  }
  // The scaled inputs are rounded, so the question is not quite the same.
  ExpectOverlap(Final(case_), Final(scaled), 1e-10);
}

TEST_P(Soundness, RenumberingStatesChangesNothing) {
  const auto reverse_all_but_first = [](auto& row) { std::reverse(row.begin() + 1, row.end()); };
  RandomCase renumbered = case_;
  reverse_all_but_first(renumbered.rates);
  std::ranges::for_each(renumbered.rates, reverse_all_but_first);
  std::ranges::for_each(renumbered.chances, reverse_all_but_first);
  reverse_all_but_first(renumbered.weights);
  ExpectOverlap(Final(case_), Final(renumbered));
}

// A model without dense matrices, and windows so narrow that mostly a scan finds the optimum.
class ScannedModel : public Soundness {
 protected:
  ScannedModel() {
    // A stiff chain would take minutes at this size.
    case_ = RandomCase::Make(GetParam() + (ShapeOf(GetParam()) == Shape::kStiff ? 1001 : 0));
    for (Window& window : case_.windows) {
      for (TimeInterval& times : window) {
        times = {std::lerp(times.from, times.to, 0.45), std::lerp(times.from, times.to, 0.55)};
      }
    }
  }
};

TEST_P(ScannedModel, GetsTheBoundsOfItsSmallTwin) {
  for (const Quantity quantity : {Quantity::kRisk, Quantity::kLikelihood}) {
    const Update small = Run(case_, Method::kEnvelope, quantity).back();
    const auto huge =
        Run(case_, Method::kEnvelope, quantity, kMaxDenseStates / case_.rates.size() + 1);
    ExpectSound(huge, Search(small, quantity), quantity);
    ExpectOverlap(small, huge.back());
    if (IsHunt()) continue;
    EXPECT_EQ(huge.back().stop_reason, StopReason::kConverged);
  }
}

INSTANTIATE_TEST_SUITE_P(Seeds, ScannedModel, ::testing::ValuesIn(Seeds(12)),
                         ::testing::PrintToStringParamName());
INSTANTIATE_TEST_SUITE_P(Seeds, Soundness, ::testing::ValuesIn(Seeds(40)),
                         ::testing::PrintToStringParamName());

}  // namespace
}  // namespace whenabouts::testing
