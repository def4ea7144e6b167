#include "core/transient/shared_walk.h"

#include <algorithm>
#include <bit>
#include <vector>

#include "core/base/status_macros.h"
#include "core/transient/combine_kernel.h"
#include "core/transient/kernels.h"
#include "core/transient/poisson.h"

namespace whenabouts {
namespace {

// In matrix entries, at about a nanosecond each.
constexpr std::size_t kEntriesPerCheck = 1 << 19;
constexpr std::size_t kEntriesWorthAThread = 1 << 16;

// Takes the columns from `first` on, at most kPanelWidth of them, to their places in `results`.
absl::Status WalkSharedPanel(const StepMatrix& matrix, std::span<const PoissonWeights> poissons,
                             std::size_t steps, const Block& block, std::size_t first,
                             Block& results, const WorkContext& context) {
  const std::size_t rows = block.rows();
  const std::size_t count = std::min(kPanelWidth, block.columns() - first);
  const std::size_t width = std::bit_ceil(count);
  const std::size_t size = block.stride() * width;
  // The latest powers, and then a sum for each duration.
  Block panels(size, kTermsAtOnce + poissons.size());
  for (std::size_t lane = 0; lane < count; ++lane) {
    for (std::size_t row = 0; row < rows; ++row) {
      panels[0][row * width + lane] = block[first + lane][row];
    }
  }

  const std::size_t steps_per_check = std::max<std::size_t>(1, kEntriesPerCheck / matrix.size());
  std::vector<Combination> combinations;
  for (std::size_t step = 0; step <= steps; ++step) {
    if ((step + 1) % steps_per_check == 0) WHENABOUTS_TRY(context.Check());
    const std::size_t slot = step % kTermsAtOnce;
    if (step > 0) {
      const double* previous = panels[(step - 1) % kTermsAtOnce].data();
      MultiplyPanel({&matrix, width, previous, panels[slot].data(), {}, nullptr}, 0, rows);
    }
    if (slot + 1 < kTermsAtOnce && step < steps) continue;
    combinations.clear();
    for (std::size_t index = 0; index < poissons.size(); ++index) {
      const PoissonWeights& poisson = poissons[index];
      if (poisson.first > step || poisson.last() < step - slot) continue;
      Combination& sum = combinations.emplace_back(panels[kTermsAtOnce + index].data());
      for (std::size_t power = std::max(step - slot, poisson.first);
           power <= std::min(step, poisson.last()); ++power) {
        sum.weights[power % kTermsAtOnce] =
            static_cast<double>(poisson.weights[power - poisson.first]);
      }
    }
    AddCombinations(panels.data(), size, combinations);
  }

  for (std::size_t index = 0; index < poissons.size(); ++index) {
    const std::span<const double> sum = panels[kTermsAtOnce + index];
    for (std::size_t lane = 0; lane < count; ++lane) {
      const std::span<double> column = results[index * block.columns() + first + lane];
      for (std::size_t row = 0; row < rows; ++row) column[row] = sum[row * width + lane];
    }
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<TransientError> UniformiseForEach(const JumpChain& chain, Direction direction,
                                                 std::span<const double> durations, double tail,
                                                 Block& block, const WorkContext& context) {
  std::vector<PoissonWeights> poissons;
  TransientError error;
  std::size_t steps = 0;
  for (const double duration : durations) {
    const PoissonWeights& poisson = poissons.emplace_back(
        duration == 0
            ? PoissonWeights{.weights = {1}}
            : ComputePoissonWeights(static_cast<long double>(chain.rate()) * duration, tail));
    const auto terms = static_cast<double>(poisson.weights.size());
    const TransientError own = {
        Compound(static_cast<double>(poisson.last()) * chain.step_error(direction) +
                 (terms + 2) * kRoundoff + poisson.relative + DurationSensitivity(terms)),
        poisson.tail};
    error = {std::max(error.relative, own.relative), std::max(error.absolute, own.absolute)};
    steps = std::max(steps, poisson.last());
  }

  const StepMatrix& matrix = chain.matrix(direction);
  Block results(block.rows(), durations.size() * block.columns());
  const std::size_t panels = (block.columns() + kPanelWidth - 1) / kPanelWidth;
  WorkContext workers = context;
  if (matrix.size() * steps < kEntriesWorthAThread) workers.executor = nullptr;
  WHENABOUTS_TRY(workers.TryEach(panels, [&](std::size_t panel) {
    return WalkSharedPanel(matrix, poissons, steps, block, panel * kPanelWidth, results, context);
  }));
  block = std::move(results);
  return error;
}

}  // namespace whenabouts
