#include "core/transient/exponential.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/base/status_macros.h"
#include "core/transient/kernels.h"
#include "core/transient/poisson.h"

namespace whenabouts {
namespace {

// Each squaring doubles the relative error, so it starts from a fairly long time.
constexpr double kLargestBaseMean = 16;
constexpr double kMaxSparseJumps = 1e10;
constexpr double kMaxDenseJumps = 1e13;
constexpr double kLargestError = 0.01;
constexpr std::size_t kProductsPerTask = 1 << 24;

int Squarings(double mean) {
  return mean <= kLargestBaseMean ? 0 : std::ilogb(mean / kLargestBaseMean) + 1;
}

// Long double has no SIMD, so the larger the matrix, the larger the error must be to justify it.
bool NeedsLongDouble(std::size_t states, double error_in_double) {
  return (states <= 16 && error_in_double > 1e-11) || (states <= 128 && error_in_double > 1e-9);
}

// Before compounding.
double UniformisationError(const PoissonWeights& poisson, double step_error, double roundoff) {
  return static_cast<double>(poisson.last()) * step_error +
         static_cast<double>(poisson.weights.size() + 2) * roundoff + poisson.relative;
}

absl::Status MixPoisson(const JumpChain& chain, Direction direction, const PoissonWeights& poisson,
                        Block& block, const WorkContext& context) {
  const Vector weights(poisson.weights.begin(), poisson.weights.end());
  return chain.Mix(direction, poisson.first, weights, block, context);
}

absl::StatusOr<Block> SquareInDouble(const JumpChain& chain, const PoissonWeights& base,
                                     int squarings, const WorkContext& context) {
  Block matrix = Block::Identity(chain.states());
  WHENABOUTS_TRY(MixPoisson(chain, Direction::kBackward, base, matrix, context));
  for (int round = 0; round < squarings; ++round) {
    WHENABOUTS_ASSIGN(matrix, Multiply(matrix, matrix, context));
  }
  return matrix;
}

absl::StatusOr<Block> SquareInLongDouble(const JumpChain& chain, const PoissonWeights& base,
                                         int squarings, const WorkContext& context) {
  using Rows = std::vector<long double>;
  const std::size_t size = chain.states();
  const auto times = [size](const Rows& left, const Rows& right) {
    Rows product(size * size);
    for (std::size_t row = 0; row < size; ++row) {
      for (std::size_t k = 0; k < size; ++k) {
        const long double factor = left[row * size + k];
        if (factor == 0) continue;
        for (std::size_t column = 0; column < size; ++column) {
          product[row * size + column] += factor * right[k * size + column];
        }
      }
    }
    return product;
  };

  const StepMatrix& pattern = chain.matrix(Direction::kBackward);
  Rows jumps(size * size);
  for (StateIndex row = 0; row < size; ++row) {
    std::size_t at = pattern.row_start[row];
    for (const long double chance : chain.PreciseRow(row)) {
      jumps[row * size + pattern.Column(at++)] = chance;
    }
  }
  Rows matrix(size * size);
  for (std::size_t count = base.last() + 1; count-- > 0;) {  // Horner's rule.
    WHENABOUTS_TRY(context.Check());
    matrix = times(jumps, matrix);
    if (count < base.first) continue;
    for (std::size_t row = 0; row < size; ++row) {
      matrix[row * size + row] += base.weights[count - base.first];
    }
  }
  for (int round = 0; round < squarings; ++round) {
    WHENABOUTS_TRY(context.Check());
    matrix = times(matrix, matrix);
  }

  Block rounded(size, size);
  for (std::size_t row = 0; row < size; ++row) {
    for (std::size_t column = 0; column < size; ++column) {
      rounded[column][row] = static_cast<double>(matrix[row * size + column]);
    }
  }
  return rounded;
}

}  // namespace

absl::StatusOr<TransientError> Uniformise(const JumpChain& chain, Direction direction,
                                          double duration, double tail, Block& block,
                                          const WorkContext& context) {
  const PoissonWeights poisson =
      ComputePoissonWeights(static_cast<long double>(chain.rate()) * duration, tail);
  WHENABOUTS_TRY(MixPoisson(chain, direction, poisson, block, context));
  const double error = UniformisationError(poisson, chain.step_error(direction), kRoundoff) +
                       DurationSensitivity(static_cast<double>(poisson.weights.size()));
  return TransientError{Compound(error), poisson.tail};
}

absl::StatusOr<DenseTransient> ComputeDenseTransient(const JumpChain& chain, Direction direction,
                                                     double duration, double tail,
                                                     const WorkContext& context) {
  const long double mean = static_cast<long double>(chain.rate()) * duration;
  const int squarings = Squarings(static_cast<double>(mean));
  const double copies = std::ldexp(1.0, squarings);
  const PoissonWeights base = ComputePoissonWeights(mean / copies, tail / copies);

  const auto size = static_cast<double>(chain.states());
  const double step_error = chain.step_error(Direction::kBackward);
  double error = copies * (UniformisationError(base, step_error, kRoundoff) + size * kRoundoff);
  DenseTransient result;
  if (NeedsLongDouble(chain.states(), error)) {
    // The same roundings as in double, and one more for adding the weight.
    const double precise_step =
        (step_error / kRoundoff + 1) * kLongRoundoff + JumpChain::kPreciseEntryError;
    error =
        copies * (UniformisationError(base, precise_step, kLongRoundoff) + size * kLongRoundoff);
    WHENABOUTS_ASSIGN(result.matrix, SquareInLongDouble(chain, base, squarings, context));
  } else {
    WHENABOUTS_ASSIGN(result.matrix, SquareInDouble(chain, base, squarings, context));
  }
  if (direction == Direction::kForward) result.matrix = result.matrix.Transposed();

  // The rows of the truncated base lack at most its tail, and those of its power `copies` times
  // that. A slightly different duration changes the likely counts' weights relatively; the other
  // counts weigh at most `tail` under either duration.
  const double spread = squarings == 0 ? static_cast<double>(base.weights.size())
                                       : PoissonSpread(static_cast<double>(mean), tail);
  result.error.relative = Compound(error + DurationSensitivity(spread) + (size + 2) * kRoundoff);
  result.error.absolute =
      (1 + result.error.relative) * (copies * base.tail + (squarings == 0 ? 0 : 4 * tail));
  return result;
}

double MaxJumps(const JumpChain& chain) {
  if (chain.states() > kMaxDenseStates) return kMaxSparseJumps;
  if (NeedsLongDouble(chain.states(), 1)) return kMaxDenseJumps;
  // A base takes fewer than 32 steps, and an eighth of a squaring, for each jump that it spans.
  const double error_per_jump =
      32 * (chain.step_error(Direction::kBackward) + kRoundoff) + Roundings(chain.states()) / 8;
  return std::min(kMaxDenseJumps, kLargestError / error_per_jump);
}

double SparseWork(const JumpChain& chain, double duration, double tail, std::size_t columns) {
  const double mean = chain.rate() * duration;
  const std::size_t panels = (columns + kPanelWidth - 1) / kPanelWidth;
  const std::size_t entries = chain.matrix(Direction::kBackward).size();
  return (mean + PoissonSpread(mean, tail)) * static_cast<double>(panels * (entries + 16));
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
