#include "core/envelope/proof/forward/forward_envelope.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <functional>
#include <numeric>

#include "core/envelope/search/cone_plan.h"
#include "core/envelope/search/partition.h"
#include "tests/core/oracle/random_case.h"

namespace whenabouts::testing {
namespace {

using namespace envelope;

// Leaves the cells so coarse that controls are negative, and joins cones by a pattern.
class CarelessAdvisor final : public ConeAdvisor {
 public:
  std::vector<Cell> Sharpen(std::size_t layer, const Cell& cell, double,
                            std::size_t cells) const override {
    const double middle = std::midpoint(cell.times.from, cell.times.to);
    if (layer % 2 == 0 || cells > 1 || middle == cell.times.from) return {};
    return {{{cell.times.from, middle}}, {{middle, cell.times.to}, {kHighDegree}}};
  }
  // Some groups do not exist, and the last cone has none.
  std::vector<std::size_t> Group(std::size_t layer, const Cones& cones, Scope) const override {
    std::vector<std::size_t> groups(cones.size() - 1);
    for (std::size_t index = 0; index < groups.size(); ++index) {
      groups[index] = (index + layer) % 6 * 5;
    }
    return groups;
  }
  bool JoinsAll() const override { return false; }
  void Describe(std::size_t, CacheKey&) const override {}
};

class RandomEnvelope : public ::testing::TestWithParam<unsigned> {
 protected:
  // In a model that has so many copies of each state.
  void ExpectEveryBeliefIn(std::size_t copies, const std::function<Boxes(const Layers&)>& compute) {
    const auto model = question_.ToModel(copies);
    const JumpChain chain = JumpChain::Create(model->chain().rates, {}, {}).value();
    const Problem problem =
        MakeProblem(*model, question_.ToQuery(copies).evidence, {chain, nullptr, 1e-24}, {})
            .value();
    const BeliefBox box = compute(Layers::Create(problem, false, {}, {}).value()).back()[0];
    for (std::size_t trial = 0; trial < 3 * question_.rates.size(); ++trial) {
      Timing timing(question_.windows.size());
      for (std::size_t index = 0; index < timing.size(); ++index) {
        timing[index] = question_.RandomTime(random_, index);
      }
      const std::size_t state = trial / 3;
      Vector indicator(question_.rates.size());
      indicator[state] = 1;
      const auto exact = ExactTiming(question_.rates, question_.chances, timing, indicator);
      if (!exact) continue;
      Range bounds;
      for (std::size_t copy = state * copies; copy < (state + 1) * copies; ++copy) {
        bounds = {bounds.lower + box.lower()[copy], bounds.upper + box.upper()[copy]};
      }
      EXPECT_LE(bounds.lower, exact->risk.upper);
      EXPECT_GE(bounds.upper, exact->risk.lower);
    }
  }

  static Boxes ByMatrices(const Layers& layers) {
    return ComputeForwardEnvelope(layers, CoarsestPartition(layers), nullptr, {}).value();
  }
  static Boxes ByCones(const Layers& layers, std::size_t cones) {
    const ConePlan plan(layers, cones);
    return ComputeForwardEnvelope(layers, plan.FirstCells(), &plan, {}).value();
  }

  Random random_{GetParam()};
  const RandomCase question_ = RandomCase::Make(GetParam(), 8);
};

TEST_P(RandomEnvelope, HoldsEveryBelief) {
  ExpectEveryBeliefIn(1, ByMatrices);
  ExpectEveryBeliefIn(23, [](const Layers& layers) { return ByCones(layers, 1); });
  ExpectEveryBeliefIn(
      1, [](const Layers& layers) { return Intersection(ByCones(layers, 1), ByCones(layers, 6)); });
}

TEST_P(RandomEnvelope, DoesSoWhateverTheAdvice) {
  ExpectEveryBeliefIn(1, [](const Layers& layers) {
    Partition cubics(layers.size());
    for (std::size_t layer = 0; layer < layers.size(); ++layer) {
      for (const TimeInterval& times : layers[layer].window) cubics[layer].push_back({times});
    }
    const CarelessAdvisor advisor;
    return ComputeForwardEnvelope(layers, cubics, &advisor, {}).value();
  });
}

// A mixture of controls is a belief, though a control need not be.
TEST(NextCones, KeepWhatIsNegativeInAControl) {
  const RandomCase question{.rates = {{0, 9, 0}, {0, 0, 9}, {9, 0, 0}},
                            .windows = {{{0, 1}}, {{1, 2}}},
                            .chances = {{1, 0, 0}, {1, 1, 1}},
                            .weights = {0, 0, 1}};
  const auto model = question.ToModel(1);
  const JumpChain chain = JumpChain::Create(model->chain().rates, {}, {}).value();
  const Problem problem =
      MakeProblem(*model, question.ToQuery(1).evidence, {chain, nullptr, 1e-24}, {}).value();
  const Layers layers = Layers::Create(problem, false, {}, {}).value();
  const std::vector<Cell> cubic = {{{0, 1}}};
  const Cones cones =
      NextCones(layers, 0, cubic, {problem.start.chances}, CarelessAdvisor(), {})->cones;
  ASSERT_GT(cones.size(), 1U);
  EXPECT_TRUE(std::ranges::any_of(
      cones, [](const Enclosure& cone) { return std::ranges::min(cone.lower) < 0; }));
}

INSTANTIATE_TEST_SUITE_P(Seeds, RandomEnvelope, ::testing::ValuesIn(Seeds(32)),
                         ::testing::PrintToStringParamName());

}  // namespace
}  // namespace whenabouts::testing
