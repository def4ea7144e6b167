#include "core/transient/exponential.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/base/status_macros.h"
#include "core/transient/uniformise.h"

namespace whenabouts {
namespace {

constexpr double kMaxSparseJumps = 1e10;
constexpr double kMaxDenseJumps = 1e13;
constexpr double kLargestError = 0.01;
constexpr std::size_t kProductsPerTask = 1 << 24;
constexpr std::size_t kMostStatesForLongDouble = 128;

using LongMatrix = std::vector<long double>;  // Square, and stored column after column.

int Squarings(double mean) {
  return mean <= kLargestBaseMean ? 0 : std::ilogb(mean / kLargestBaseMean) + 1;
}

// A base takes fewer than 32 steps, and an eighth of a squaring, for each jump that it spans.
double MostErrorPerJump(const JumpChain& chain) {
  return 32 * (chain.step_error(Direction::kBackward) + kRoundoff) + Roundings(chain.states()) / 8;
}

LongMatrix Transposed(const LongMatrix& matrix, std::size_t size) {
  LongMatrix transposed(matrix.size());
  for (std::size_t column = 0; column < size; ++column) {
    for (std::size_t row = 0; row < size; ++row) {
      transposed[row * size + column] = matrix[column * size + row];
    }
  }
  return transposed;
}

// By Horner's rule.
absl::StatusOr<LongMatrix> MixInLongDouble(const JumpChain& chain, const PoissonWeights& poisson,
                                           const WorkContext& context) {
  const std::size_t size = chain.states();
  const StepMatrix& pattern = chain.matrix(Direction::kBackward);
  std::vector<long double> chances;
  for (StateIndex row = 0; row < size; ++row) {
    std::ranges::copy(chain.PreciseRow(row), std::back_inserter(chances));
  }
  LongMatrix matrix(size * size);
  std::vector<long double> before(size);
  for (std::size_t column = 0; column < size; ++column) {
    WHENABOUTS_TRY(context.Check());
    long double* const sums = &matrix[column * size];
    for (std::size_t count = poisson.last() + 1; count-- > 0;) {
      std::copy_n(sums, size, before.begin());
      for (std::size_t row = 0; row < size; ++row) {
        long double sum = 0;
        for (std::size_t at = pattern.row_start[row]; at < pattern.row_start[row + 1]; ++at) {
          sum += chances[at] * before[pattern.Column(at)];
        }
        sums[row] = sum;
      }
      if (count >= poisson.first) sums[column] += poisson.weights[count - poisson.first];
    }
  }
  return matrix;
}

// Two sums at a time stay in registers, and share their loads.
LongMatrix SquareInLongDouble(const LongMatrix& matrix, std::size_t size) {
  const LongMatrix rows = Transposed(matrix, size);
  LongMatrix square(matrix.size());
  for (std::size_t column = 0; column < size; ++column) {
    for (std::size_t row = 0; row < size; row += 2) {
      const std::size_t other = std::min(row + 1, size - 1);
      long double sum = 0;
      long double other_sum = 0;
      for (std::size_t k = 0; k < size; ++k) {
        sum += rows[row * size + k] * matrix[column * size + k];
        other_sum += rows[other * size + k] * matrix[column * size + k];
      }
      square[column * size + row] = sum;
      square[column * size + other] = other_sum;
    }
  }
  return square;
}

Block Rounded(const LongMatrix& matrix, std::size_t size) {
  Block rounded(size, size);
  for (std::size_t column = 0; column < size; ++column) {
    std::ranges::transform(std::span(matrix).subspan(column * size, size), rounded[column].begin(),
                           [](long double entry) { return static_cast<double>(entry); });
  }
  return rounded;
}

}  // namespace

absl::StatusOr<DensePower> DensePower::Base(const JumpChain& chain, Direction direction,
                                            double duration, double tail, int most_squarings,
                                            bool in_long_double, const WorkContext& context) {
  const long double mean = static_cast<long double>(chain.rate()) * duration;
  const PoissonWeights poisson = ComputePoissonWeights(mean, std::ldexp(tail, -most_squarings));
  const std::size_t size = chain.states();
  const double step_error = chain.step_error(Direction::kBackward);
  const bool transposed = direction == Direction::kForward;
  DensePower base;
  if (in_long_double) {
    WHENABOUTS_ASSIGN(base.precise_, MixInLongDouble(chain, poisson, context));
    if (transposed) base.precise_ = Transposed(base.precise_, size);
    base.transient_.matrix = Rounded(base.precise_, size);
    // The same roundings as in double, and one more for adding the weight.
    const double precise_step =
        (step_error / kRoundoff + 1) * kLongRoundoff + JumpChain::kPreciseEntryError;
    base.rounding_ = UniformisationError(poisson, precise_step, kLongRoundoff);
  } else {
    Block& matrix = base.transient_.matrix = Block::Identity(size);
    const Vector weights(poisson.weights.begin(), poisson.weights.end());
    WHENABOUTS_TRY(chain.Mix(Direction::kBackward, poisson.first, weights, matrix, context));
    if (transposed) matrix = matrix.Transposed();
    base.rounding_ = UniformisationError(poisson, step_error, kRoundoff);
  }
  base.left_out_ = poisson.tail;
  base.SetError();
  return base;
}

// The rows of the square lack at most twice as much.
absl::StatusOr<DensePower> DensePower::Squared(const WorkContext& context) const {
  const std::size_t size = transient_.matrix.rows();
  DensePower square;
  if (precise_.empty()) {
    WHENABOUTS_ASSIGN(square.transient_.matrix,
                      Multiply(transient_.matrix, transient_.matrix, context));
  } else {
    WHENABOUTS_TRY(context.Check());
    square.precise_ = SquareInLongDouble(precise_, size);
    square.transient_.matrix = Rounded(square.precise_, size);
  }
  square.rounding_ =
      2 * rounding_ + static_cast<double>(size) * (precise_.empty() ? kRoundoff : kLongRoundoff);
  square.left_out_ = 2 * left_out_;
  square.SetError();
  return square;
}

void DensePower::SetError() {
  const auto size = static_cast<double>(transient_.matrix.rows());
  const double relative = Compound(rounding_ + (size + 2) * kRoundoff);
  transient_.error = {relative, (1 + relative) * left_out_};
}

// A slightly different duration changes the likely counts' weights relatively. The other counts
// weigh about the tail under either duration.
TransientError ErrorOfNearDurations(const JumpChain& chain, double duration, double tail) {
  const long double mean = static_cast<long double>(chain.rate()) * duration;
  // The formula for the spread is far too wide for a small mean.
  const double spread = mean <= kLargestBaseMean
                            ? static_cast<double>(ComputePoissonWeights(mean, tail).last())
                            : PoissonSpread(static_cast<double>(mean), tail);
  return {Compound(DurationSensitivity(spread)), 2 * tail};
}

absl::StatusOr<DenseTransient> ComputeDenseTransient(const JumpChain& chain, Direction direction,
                                                     double duration, double tail,
                                                     const WorkContext& context) {
  const int squarings = Squarings(chain.rate() * duration);
  WHENABOUTS_ASSIGN(DensePower power,
                    DensePower::Base(chain, direction, std::ldexp(duration, -squarings), tail,
                                     squarings, NeedsLongDouble(chain, duration, tail), context));
  for (int round = 0; round < squarings; ++round) {
    WHENABOUTS_ASSIGN(power, power.Squared(context));
  }
  DenseTransient dense = std::move(power).transient();
  dense.error = dense.error.Then(ErrorOfNearDurations(chain, duration, tail));
  return dense;
}

bool NeedsLongDouble(const JumpChain& chain, double duration, double tail) {
  // A typical base takes a fifth of the most steps.
  const double error = chain.rate() * duration * MostErrorPerJump(chain) / 5;
  const std::size_t states = chain.states();
  if (states <= 16 || (tail < kTailForCare && states <= 2 * kMostStatesForLongDouble)) {
    return error > (tail < kTailForCare ? 1e-12 : 1e-11);
  }
  return states <= kMostStatesForLongDouble && error > 1e-9;
}

double MaxJumps(const JumpChain& chain) {
  if (chain.states() > kMaxDenseStates) return kMaxSparseJumps;
  if (chain.states() <= kMostStatesForLongDouble) return kMaxDenseJumps;
  return std::min(kMaxDenseJumps, kLargestError / MostErrorPerJump(chain));
}

double DenseWork(const JumpChain& chain, double duration, double tail) {
  const int squarings = Squarings(chain.rate() * duration);
  const auto size = static_cast<double>(chain.states());
  return SparseWork(chain, std::ldexp(duration, -squarings), tail, chain.states()) +
         squarings * (size * size * size / 16 + 100);
}

absl::StatusOr<Block> Multiply(const Block& left, const Block& right, const WorkContext& context) {
  const std::size_t per_column = std::max<std::size_t>(1, left.stride() * left.columns());
  const std::size_t columns_per_task = std::max<std::size_t>(16, kProductsPerTask / per_column);
  if (right.columns() <= columns_per_task) {
    WHENABOUTS_TRY(context.Check());
    return left * right;
  }
  Block product(left.rows(), right.columns());
  const std::size_t tasks = (right.columns() + columns_per_task - 1) / columns_per_task;
  WHENABOUTS_TRY(context.TryEach(tasks, [&](std::size_t task) {
    const std::size_t first = task * columns_per_task;
    const Block part =
        left * right.Columns(first, std::min(columns_per_task, right.columns() - first));
    std::copy_n(part.data(), part.stride() * part.columns(), product[first].data());
    return absl::OkStatus();
  }));
  return product;
}

}  // namespace whenabouts
