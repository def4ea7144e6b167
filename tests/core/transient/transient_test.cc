#include <gtest/gtest.h>

#include <array>
#include <cmath>
#include <numeric>
#include <stop_token>

#include "core/base/thread_pool.h"
#include "core/transient/enclosure.h"
#include "core/transient/kernels.h"
#include "core/transient/poisson.h"
#include "core/transient/uniformise.h"
#include "hwy/targets.h"
#include "tests/core/oracle/random_case.h"

namespace whenabouts::testing {
namespace {

constexpr double kTail = 1e-24;

// Signed columns, then their magnitudes.
Block RandomColumns(Random& random, std::size_t rows, std::size_t count) {
  Block block(rows, 2 * count);
  for (std::size_t column = 0; column < count; ++column) {
    for (std::size_t row = 0; row < rows; ++row) {
      block[column][row] = random.Chance(0.3) ? 0 : random.Uniform(-1, 1);
      block[count + column][row] = std::abs(block[column][row]);
    }
  }
  return block;
}

void ExpectWithinError(const Rates& rates, Direction direction, double duration, const Block& input,
                       const Block& result, const TransientError& error) {
  const std::size_t count = input.columns() / 2;
  for (std::size_t column = 0; column < count; ++column) {
    const auto exact =
        ExactPassage(rates, direction == Direction::kForward, duration, Vector(rates.size(), 1), 0,
                     {input[column].begin(), input[column].end()});
    for (std::size_t state = 0; state < rates.size(); ++state) {
      const double allowed = error.relative * result[count + column][state] +
                             error.absolute * Norm(direction, input[column]) + kUnderflow;
      EXPECT_LE(result[column][state] - allowed, exact[state].upper);
      EXPECT_GE(result[column][state] + allowed, exact[state].lower);
    }
  }
}

TEST(Transient, BothWaysOfMultiplyingStayWithinTheirErrorOnEveryInstructionSet) {
  const std::vector<std::int64_t> targets = hwy::SupportedAndGeneratedTargets();
  for (const unsigned seed : Seeds(48)) {
    SCOPED_TRACE(seed);
    hwy::SetSupportedTargetsForTest(targets[seed / 4 % targets.size()]);
    Random random(seed);
    const Rates rates = RandomRates(random, ShapeOf(seed), 2 + random.Below(10));
    const Ctmc ctmc = ToCtmc(rates);
    const JumpChain chain = JumpChain::Create(ctmc.rates, {}, {}).value();
    const Direction direction = random.Chance(0.5) ? Direction::kForward : Direction::kBackward;
    const double duration = std::pow(10, random.Uniform(-6, 3.5)) / chain.rate();
    // A coarse tail makes the truncation error, and not only rounding, matter.
    const double tail = random.Chance(0.5) ? kTail : 1e-6;
    const Block input = RandomColumns(random, rates.size(), 1 + random.Below(7));

    Block sparse = input;
    const TransientError error = Uniformise(chain, direction, duration, tail, sparse, {}).value();
    ExpectWithinError(rates, direction, duration, input, sparse, error);
    const DenseTransient dense =
        ComputeDenseTransient(chain, direction, duration, tail, {}).value();
    ExpectWithinError(rates, direction, duration, input, dense.matrix * input, dense.error);
    EXPECT_LT(std::max(error.relative, dense.error.relative), 10 * tail + 1e-10);
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST(Transient, SeveralDurationsAtOnceStayWithinTheirError) {
  const std::vector<std::int64_t> targets = hwy::SupportedAndGeneratedTargets();
  const Vector fractions = {0, 0.0625, 0.375, 1};
  for (const unsigned seed : Seeds(24)) {
    SCOPED_TRACE(seed);
    hwy::SetSupportedTargetsForTest(targets[seed / 4 % targets.size()]);
    Random random(seed);
    // From 32 states on, a long walk has another layout.
    const Rates rates =
        RandomRates(random, ShapeOf(seed), seed % 6 == 0 ? 33 : 2 + random.Below(9));
    const Ctmc ctmc = ToCtmc(rates);
    const JumpChain chain = JumpChain::Create(ctmc.rates, {}, {}).value();
    const Direction direction = random.Chance(0.5) ? Direction::kForward : Direction::kBackward;
    const double duration = std::pow(10, random.Uniform(-2, 3)) / chain.rate();
    const double tail = random.Chance(0.5) ? kTail : 1e-6;
    const Block input =
        RandomColumns(random, rates.size(), seed % 6 == 0 ? 1 : 1 + random.Below(5));
    Vector durations = fractions;
    for (double& each : durations) each *= duration;

    Block shared = input;
    const TransientError shared_error =
        UniformiseForEach(chain, direction, durations, tail, shared, {}).value();
    Cache cache(1 << 24);
    Block chosen = input;
    const TransientError chosen_error =
        Propagator(chain, &cache, tail)
            .AdvanceToEach(direction, duration, fractions, chosen, {})
            .value();
    for (std::size_t index = 0; index < durations.size(); ++index) {
      const std::size_t width = input.columns();
      ExpectWithinError(rates, direction, durations[index], input,
                        shared.Columns(index * width, width), shared_error);
      ExpectWithinError(rates, direction, durations[index], input,
                        chosen.Columns(index * width, width), chosen_error);
    }
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST(Transient, DurationsThatAllDifferShareTheLadderAndStayWithinTheirError) {
  for (const unsigned seed : Seeds(16)) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const Rates rates = RandomRates(random, ShapeOf(seed), 14 + random.Below(7));
    const Ctmc ctmc = ToCtmc(rates);
    const JumpChain chain = JumpChain::Create(ctmc.rates, {}, {}).value();
    const Direction direction = random.Chance(0.5) ? Direction::kForward : Direction::kBackward;
    Cache cache(1 << 24);
    // The smallest tail asks for long double.
    const Propagator propagator(chain, &cache, std::array{1e-6, kTail, 1e-80}[seed % 3]);
    const double longest =
        std::ldexp(1, std::ilogb(std::pow(10, random.Uniform(4, 7)) / chain.rate()));
    std::size_t rungs = 0;
    for (const double share : {1.9, 1.3, 1.7}) {
      const Block input = RandomColumns(random, rates.size(), 2);
      Block block = input;
      const TransientError error =
          propagator.Advance(direction, share * longest, Reuse::kOnce, block, {}).value();
      ExpectWithinError(rates, direction, share * longest, input, block, error);
      if (rungs == 0) rungs = cache.stats().misses;
    }
    EXPECT_GE(rungs, 9U);
    // One more ladder, if only the longest duration needs long double.
    EXPECT_LE(cache.stats().misses, 2 * rungs);
    EXPECT_GE(cache.stats().hits, rungs);
  }
}

// Above 128 states the rungs are doubles, whose rounding doubles with each squaring.
TEST(Transient, TheLaddersErrorCoversItsOwnRounding) {
  Random random(3);
  const Ctmc ctmc = ToCtmc(RandomRates(random, Shape::kRing, 130));
  const JumpChain chain = JumpChain::Create(ctmc.rates, {}, {}).value();
  Cache cache(1 << 26);
  Block ones(ctmc.states(), 0);
  ones.Append(Vector(ctmc.states(), 1));
  const TransientError error =
      Propagator(chain, &cache, kTail)
          .Advance(Direction::kBackward, 1e10 / chain.rate(), Reuse::kOften, ones, {})
          .value();
  EXPECT_GT(cache.stats().misses, 20U);
  EXPECT_NEAR(ones[0][0], 1, error.relative);
}

// Times reach a product as rounded differences.
TEST(Transient, TheErrorHoldsForDurationsThatAreAFewRoundingsAway) {
  const Ctmc ctmc = ToCtmc({{0, 1}, {0, 0}});
  const JumpChain chain = JumpChain::Create(ctmc.rates, {}, {}).value();
  constexpr double kDuration = 512;
  Cache cache(1 << 20);
  for (Cache* const ladder : {&cache, static_cast<Cache*>(nullptr)}) {
    Block stays = Block::Identity(2).Columns(0, 1);
    const TransientError error =
        Propagator(chain, ladder, 1e-250)
            .Advance(Direction::kBackward, kDuration, Reuse::kOften, stays, {})
            .value();
    for (const long double change : {-kDurationError, kDurationError}) {
      const long double exact = std::exp(-kDuration * (1 + change));
      EXPECT_LE(std::abs(exact - stays[0][0]), error.relative * stays[0][0] + error.absolute);
    }
  }
}

TEST(Transient, AVeryStiffChainKeepsEightDigits) {
  const Rates rates = {{0, 1e-3, 0}, {1e6, 0, 2}, {0, 0, 0}};
  const Ctmc ctmc = ToCtmc(rates);
  const JumpChain chain = JumpChain::Create(ctmc.rates, {}, {}).value();
  Enclosure failed = Enclosure::Exactly({0, 0, 1});
  ASSERT_TRUE(
      Advance({chain, nullptr, kTail}, Direction::kBackward, 1000, Reuse::kOnce, failed, {}).ok());
  const Range exact = ExactPassage(rates, false, 1000, {1, 1, 1}, 0, {0, 0, 1})[0];
  EXPECT_LE(failed.lower[0], exact.lower);
  EXPECT_GE(failed.upper[0], exact.upper);
  EXPECT_LT(failed.upper[0] - failed.lower[0], 2e-8 * exact.lower);
}

TEST(Transient, AnEnclosureIsPositiveExactlyWhereAPathLeads) {
  // State 3 lies beyond the series' last term only in time, and state 0 cannot be reached at all.
  const Ctmc ctmc = ToCtmc({{0, 1, 0, 0}, {0, 0, 1e-200, 0}, {0, 0, 0, 1e-200}, {0, 0, 0, 0}});
  const JumpChain chain = JumpChain::Create(ctmc.rates, {}, {}).value();
  Enclosure belief = Enclosure::Exactly({0, 1, 0, 0});
  ASSERT_TRUE(
      Advance({chain, nullptr, kTail}, Direction::kForward, 1, Reuse::kOnce, belief, {}).ok());
  EXPECT_EQ(belief.upper[0], 0);
  EXPECT_GT(belief.upper[3], 0);
}

TEST(Transient, AbsorbingStatesDoNotRaiseTheRate) {
  const Ctmc ctmc = ToCtmc({{0, 1e-4, 0}, {0, 0, 500}, {0, 0, 0}});
  EXPECT_NEAR(JumpChain::Create(ctmc.rates, {0, 1, 0}, {})->rate(), 1e-4, 1e-5);
  EXPECT_EQ(JumpChain::Create(ctmc.rates, {1, 1, 0}, {})->rate(), 0);
}

TEST(Transient, MatricesOfRepeatedDurationsComeFromTheCache) {
  const Ctmc ctmc = ToCtmc({{0, 100}, {1, 0}});
  const JumpChain chain = JumpChain::Create(ctmc.rates, {}, {}).value();
  Cache cache(1 << 20);
  std::size_t matrices = 0;
  for (int round = 0; round < 3; ++round) {
    Block block = Block::Identity(2);
    const Propagator propagator(chain, &cache, kTail);
    ASSERT_TRUE(propagator.Advance(Direction::kBackward, 50, Reuse::kOften, block, {}).ok());
    if (round == 0) matrices = cache.stats().misses;
  }
  EXPECT_GT(matrices, 0U);
  EXPECT_EQ(cache.stats().misses, matrices);
  EXPECT_EQ(cache.stats().hits, 2 * matrices);
}

// Large enough to be shared out by rows.
Ctmc LongLine() {
  constexpr StateIndex kStates = 150'000;
  Ctmc line;
  for (StateIndex state = 0; state < kStates; ++state) {
    line.rates.column.push_back((state + 1) % kStates);
    line.rates.value.push_back(1 + state % 7);
    line.rates.row_start.push_back(state + 1);
  }
  return line;
}

TEST(Transient, SeveralCoresGiveTheSameBitsAsOne) {
  const Ctmc line = LongLine();
  const JumpChain chain = JumpChain::Create(line.rates, {}, {}).value();
  Random random(1);
  Block alone = RandomColumns(random, line.states(), 1);
  Block shared = alone;
  ThreadPool pool(2);
  ASSERT_TRUE(Uniformise(chain, Direction::kBackward, 1, kTail, alone, {}).ok());
  ASSERT_TRUE(Uniformise(chain, Direction::kBackward, 1, kTail, shared, {.executor = &pool}).ok());
  EXPECT_TRUE(std::ranges::equal(alone[0], shared[0]));
}

TEST(Transient, AStopEndsAnEndlessProduct) {
  const Ctmc line = LongLine();
  const JumpChain chain = JumpChain::Create(line.rates, {}, {}).value();
  Block block(line.states(), 1);
  const WorkContext context{.deadline =
                                std::chrono::steady_clock::now() + std::chrono::milliseconds(50)};
  EXPECT_TRUE(absl::IsDeadlineExceeded(
      Uniformise(chain, Direction::kBackward, 1e7, kTail, block, context).status()));
}

TEST(Poisson, WeightsMatchTheClosedFormAndTheTailBoundsTheRest) {
  for (const long double mean : {1e-30L, 0.3L, 1.0L, 25.0L, 4000.5L}) {
    const auto exact = [&](std::size_t count) {
      int sign = 0;
      const auto jumps = static_cast<long double>(count);
      return std::exp(jumps * std::log(mean) - mean - lgammal_r(jumps + 1, &sign));
    };
    const PoissonWeights poisson = ComputePoissonWeights(mean, 1e-20);
    long double left_out = 0;
    for (std::size_t count = 0; count < 2 * poisson.last(); ++count) {
      if (count < poisson.first || count > poisson.last()) {
        left_out += exact(count);
      } else {
        EXPECT_NEAR(static_cast<double>(poisson.weights[count - poisson.first] / exact(count)), 1,
                    1e-12);
      }
    }
    EXPECT_LE(left_out, poisson.tail);
    EXPECT_LE(poisson.tail, 1e-20);
  }
}

TEST(Kernels, TheDenseProductOfLargeMatricesIsRight) {
  Random random(2);
  const Block left = RandomColumns(random, 37, 10);
  const Block right = RandomColumns(random, 20, 10);
  const Block product = left * right;
  const Block rows = left.Transposed();
  for (std::size_t column = 0; column < 20; ++column) {
    for (std::size_t row = 0; row < 37; ++row) {
      const double expected =
          std::inner_product(rows[row].begin(), rows[row].end(), right[column].begin(), 0.0);
      EXPECT_NEAR(product[column][row], expected, 1e-14);
      EXPECT_NEAR(Dot(rows[row], right[column]), expected, 1e-14);
    }
  }
}

}  // namespace
}  // namespace whenabouts::testing
