#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>

#include "absl/status/statusor.h"
#include "core/base/work_context.h"
#include "core/filter/move.h"
#include "core/transient/block.h"
#include "core/transient/propagator.h"

// The method computes upper bounds on signed vectors. It keeps them in blocks of *pairs*: column 2i
// is a value g, and column 2i + 1 its magnitude m >= |g|, which goes through the same products.
// Every error is a multiple of m, so it scales with the vector, and it vanishes where m does.
namespace whenabouts::envelope {

// A magnitude is 0 or at least this, so that even a product of two is far from underflow.
inline constexpr double kSmallestMagnitude = 1e-140;

inline std::size_t PairCount(const Block& pairs) { return pairs.columns() / 2; }

// Restores a component's invariant, and raises its value by `relative` times its magnitude.
inline void Raise(double relative, double& value, double& magnitude) {
  const double least = magnitude != 0 || value != 0 ? kSmallestMagnitude : 0;
  magnitude = std::max(std::max(magnitude, std::abs(value)), least);
  value += relative * magnitude;
  magnitude = std::max(magnitude, value);
}

// The same for every component. `relative` comes from Roundings, or includes that.
void Raise(double relative, Block& pairs);

// Multiplies each pair by the diagonal of `chances` times `moves`. Returns the relative error that
// it allowed for.
double Observe(std::span<const double> chances, std::span<const std::shared_ptr<const Move>> moves,
               Direction direction, Block& pairs);

// Multiplies by 2^exponent, which is not positive.
void Scale(std::int64_t exponent, Block& pairs);

// Divides the block by the power of two that brings its largest magnitude near 1, and returns the
// exponent.
int Rescale(Block& pairs);

// Bounds exp(Q duration) times each pair. Returns the relative error that it allowed for.
absl::StatusOr<double> AdvancePairs(const Propagator& propagator, Direction direction,
                                    double duration, Block& pairs, const WorkContext& context);

}  // namespace whenabouts::envelope
