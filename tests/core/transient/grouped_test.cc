// Walks on the grouped layout, which chains take from a few dozen states on.

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "core/base/thread_pool.h"
#include "core/transient/enclosure.h"
#include "core/transient/uniformise.h"
#include "hwy/targets.h"
#include "tests/core/oracle/random_case.h"

namespace whenabouts::testing {
namespace {

// Half of the rows hold the same few rates, as in a generated model, and the rest their own.
Rates PartlyAlikeRates(Random& random, std::size_t states) {
  Rates rates(states, Vector(states));
  for (std::size_t state = 0; state < states; ++state) {
    const Vector row =
        state % 2 == 0 ? Vector{0.1, 0.1, 3} : random.Values(1 + random.Below(4), 0, 3);
    for (std::size_t step = 0; const double rate : row) {
      step += 1 + random.Below(5);
      rates[state][(state + step) % states] = rate;
    }
  }
  return rates;
}

TEST(Grouped, ProductsEncloseTheExactOnesOnEveryInstructionSet) {
  const std::vector<std::int64_t> targets = hwy::SupportedAndGeneratedTargets();
  std::size_t shared_groups = 0;
  for (const unsigned seed : Seeds(16)) {
    SCOPED_TRACE(seed);
    hwy::SetSupportedTargetsForTest(targets[seed / 4 % targets.size()]);
    Random random(seed);
    const std::size_t states = 36 + random.Below(8);
    Rates rates = PartlyAlikeRates(random, states);
    const Ctmc ctmc = ToCtmc(rates);
    StateSet absorbing(states);
    for (std::size_t state = 0; state < states && seed % 4 > 1; ++state) {
      absorbing[state] = random.Chance(0.15) ? 1 : 0;
      if (absorbing[state] != 0) std::ranges::fill(rates[state], 0.0);
    }
    const JumpChain chain = JumpChain::Create(ctmc.rates, absorbing, {}).value();
    const Direction direction = seed % 2 == 0 ? Direction::kForward : Direction::kBackward;
    shared_groups += std::ranges::count_if(GroupedMatrix::Of(chain.matrix(direction), {})->groups,
                                           &GroupedMatrix::Group::shares_values);

    const double duration = std::pow(10, random.Uniform(-2, 1.5));
    const Vector start = random.Values(states, 0, 1);
    Block block(states, 0);
    for (std::size_t columns = 1 + random.Below(9); columns > 0; --columns) block.Append(start);
    const TransientError error = Uniformise(chain, direction, duration, 1e-24, block, {}).value();
    const std::span<const double> last = block[block.columns() - 1];
    EXPECT_TRUE(std::ranges::equal(block[0], last));
    Enclosure result = Enclosure::Exactly({last.begin(), last.end()});
    BoundFromBelow(direction, error, start, result.lower);
    BoundFromAbove(chain, direction, error, start, result.upper);
    const auto exact = ExactPassage(rates, direction == Direction::kForward, duration,
                                    Vector(states, 1), 0, start);
    for (std::size_t state = 0; state < states; ++state) {
      EXPECT_LE(result.lower[state], exact[state].upper) << state;
      EXPECT_GE(result.upper[state], exact[state].lower) << state;
      EXPECT_LE(result.upper[state] - result.lower[state], 1e-11 * exact[state].upper + 1e-20);
    }
  }
  hwy::SetSupportedTargetsForTest(0);
  EXPECT_GT(shared_groups, 0U);
}

TEST(Grouped, LayoutsThatThreadsRaceToMakeChangeNoBit) {
  Random random(1);
  const Ctmc ctmc = ToCtmc(PartlyAlikeRates(random, 500));
  const Vector start = random.Values(ctmc.states(), 0, 1);
  const auto advanced = [&](const JumpChain& chain) {
    Enclosure belief = Enclosure::Exactly(start);
    EXPECT_TRUE(
        Advance({chain, nullptr, 1e-24}, Direction::kForward, 1, Reuse::kOnce, belief, {}).ok());
    return belief.upper;
  };
  const Vector expected = advanced(JumpChain::Create(ctmc.rates, {}, {}).value());
  const JumpChain shared = JumpChain::Create(ctmc.rates, {}, {}).value();
  ThreadPool pool(2);
  pool.ParallelFor(8, [&](std::size_t) { EXPECT_EQ(advanced(shared), expected); });
}

TEST(Grouped, RunsOfColumnsInRowsOfAnyLengthGiveWhatRowsDo) {
  constexpr StateIndex kStates = 203;
  Random random(2);
  for (const StateIndex length : {3, 40}) {
    SparseMatrix band;
    for (StateIndex row = 0; row < kStates; ++row) {
      for (StateIndex column = row; column < std::min(row + length, kStates); ++column) {
        band.column.push_back(column);
        band.value.push_back(2 + (column - row) % 3);
      }
      band.row_start.push_back(band.column.size());
    }
    const StepMatrix rows(band);
    const GroupedMatrix grouped = GroupedMatrix::Of(rows, {}).value();
    EXPECT_EQ(std::ranges::max(grouped.runs), length == 3 ? 0b11 : UINT32_MAX);
    for (const std::size_t columns : {1, 2, 4, 8}) {
      Block expected(kStates, columns);
      for (std::size_t column = 0; column < columns; ++column) {
        std::ranges::generate(expected[column],
                              [&] { return static_cast<double>(random.Below(9)); });
      }
      Block block = expected;
      ASSERT_TRUE(WalkPanels(rows, std::array{Walk{3, Vector{1, 2}}}, expected, {}).ok());
      ASSERT_TRUE(WalkPanels(grouped, std::array{Walk{3, Vector{1, 2}}}, block, {}).ok());
      for (std::size_t column = 0; column < columns; ++column) {
        EXPECT_TRUE(std::ranges::equal(block[column], expected[column]))
            << length << ", " << columns;
      }
    }
  }
}

TEST(Grouped, AMatrixOfStillStatesOnlyScalesTheVector) {
  const SparseMatrix identity{{0, 1, 2}, {0, 1}, {1, 1}};
  const GroupedMatrix grouped = GroupedMatrix::Of(StepMatrix(identity), {}).value();
  EXPECT_EQ(grouped.places(), 0U);
  Block block(2, 0);
  block.Append(Vector{3, 5});
  ASSERT_TRUE(WalkPanels(grouped, std::array{Walk{4, Vector{1, 2, 4}}}, block, {}).ok());
  EXPECT_TRUE(std::ranges::equal(block[0], Vector{21, 35}));
}

}  // namespace
}  // namespace whenabouts::testing
