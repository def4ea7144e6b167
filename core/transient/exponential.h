#pragma once

#include <cstddef>
#include <vector>

#include "absl/status/statusor.h"
#include "core/base/work_context.h"
#include "core/transient/block.h"
#include "core/transient/jump_chain.h"
#include "core/transient/rounding.h"

// exp(Qt) as a dense matrix: a short time is uniformised and the result squared, so the work grows
// with the logarithm of the time only. No step subtracts. Durations and the chain's rate are
// positive. The types are plain values, and the functions thread-safe.
namespace whenabouts {

inline constexpr std::size_t kMaxDenseStates = 2048;
// The most expected jumps of the time that is uniformised. Each squaring doubles the relative
// error, so it is fairly long.
inline constexpr double kLargestBaseMean = 16;

// exp(Qt), transposed for the forward direction, and the error of multiplying a block by it.
struct DenseTransient {
  Block matrix;
  TransientError error;

  std::size_t Bytes() const { return matrix.Bytes(); }
};

// A transient matrix with all that it takes to square it again. Its error is for exactly its
// duration.
class DensePower {
 public:
  // `tail` is what it may leave out once it has been squared up to `most_squarings` times.
  static absl::StatusOr<DensePower> Base(const JumpChain& chain, Direction direction,
                                         double duration, double tail, int most_squarings,
                                         bool in_long_double, const WorkContext& context);
  // For twice the duration.
  absl::StatusOr<DensePower> Squared(const WorkContext& context) const;

  const DenseTransient& transient() const& { return transient_; }
  DenseTransient transient() && { return std::move(transient_); }
  std::size_t Bytes() const { return transient_.Bytes() + precise_.size() * sizeof(long double); }

 private:
  void SetError();

  DenseTransient transient_;
  std::vector<long double> precise_;  // Column after column, if it is made in long double.
  double rounding_ = 0;               // Of an entry, before compounding.
  double left_out_ = 0;               // Of a row of exp(Qt).
};

// What a product for exactly this duration lacks to hold for all within kDurationError.
TransientError ErrorOfNearDurations(const JumpChain& chain, double duration, double tail);

absl::StatusOr<DenseTransient> ComputeDenseTransient(const JumpChain& chain, Direction direction,
                                                     double duration, double tail,
                                                     const WorkContext& context);

// Whether the rounding of doubles would be large enough to justify long double, which has no SIMD.
// A tail below kTailForCare shows that precision has run out before, and so justifies more.
inline constexpr double kTailForCare = 1e-40;
bool NeedsLongDouble(const JumpChain& chain, double duration, double tail);

// The most expected jumps that a product may span: past it, rounding would leave no digit, or
// uniformisation would never end.
double MaxJumps(const JumpChain& chain);

// The work of ComputeDenseTransient, in the units of SparseWork.
double DenseWork(const JumpChain& chain, double duration, double tail);

// The product of large matrices, on the context's idle cores and open to interruption.
absl::StatusOr<Block> Multiply(const Block& left, const Block& right, const WorkContext& context);

}  // namespace whenabouts
