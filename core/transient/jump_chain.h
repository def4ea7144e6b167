#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "core/base/work_context.h"
#include "core/model/ctmc.h"
#include "core/transient/block.h"
#include "core/transient/grouped_matrix.h"
#include "core/transient/lazy.h"
#include "core/transient/panel_walk.h"
#include "core/transient/rounding.h"
#include "core/transient/step_matrix.h"

namespace whenabouts {

// Backward multiplies a column of values from the left; forward, a row of chances from the right.
enum class Direction { kBackward, kForward };

// A chain uniformised at rate q: the stochastic matrix U = I + Q / q, so that
// exp(Qt) = sum over k of Poisson(k; qt) U^k. Each layout of U but the backward matrix is made
// when it is first needed, which changes no result. Thread-safe.
class JumpChain {
 public:
  static constexpr std::uint32_t kUnreachable = UINT32_MAX;
  // The relative error of an entry of PreciseRow.
  static constexpr double kPreciseEntryError = 5 * kLongRoundoff;

  // States in `absorbing`, which may be empty, lose their transitions. Keeps a reference to
  // `rates`, which must outlive the result.
  static absl::StatusOr<JumpChain> Create(const SparseMatrix& rates, StateSet absorbing,
                                          const WorkContext& context);

  std::size_t states() const { return backward_.rows(); }
  std::size_t entries() const { return backward_.size(); }
  // Roughly, once it has all four layouts.
  std::size_t Bytes() const { return 4 * backward_.Bytes() + absorbing_.size(); }
  double rate() const { return rate_; }  // 0 if nothing ever moves.
  const StepMatrix& matrix(Direction direction) const {
    if (direction == Direction::kBackward) return backward_;
    const StepMatrix* const forward = forward_.get();
    return forward != nullptr ? *forward : forward_.Offer(backward_.Transposed());
  }
  // Row `state` of U in long double, in the order of the backward matrix's entries.
  std::vector<long double> PreciseRow(StateIndex state) const;
  long double ExitRate(StateIndex state) const;

  // The relative error that one multiplication by U adds, that of U's entries included.
  double step_error(Direction direction) const {
    return direction == Direction::kBackward ? backward_error_ : forward_error_;
  }

  // As WalkPanels.
  absl::Status WalkBlock(Direction direction, std::span<const Walk> walks, Block& block,
                         const WorkContext& context) const;
  // Replaces each column x by the sum over k of weights[k] U^(first + k) x.
  absl::Status Mix(Direction direction, std::size_t first, std::span<const double> weights,
                   Block& block, const WorkContext& context) const;
  absl::Status Step(Direction direction, Block& block, const WorkContext& context) const;
  // Replaces each column x by the componentwise maximum of U^k x over k <= steps.
  absl::Status Peak(Direction direction, std::size_t steps, Block& block,
                    const WorkContext& context) const;

  // For each component, the fewest steps after which it depends on a non-zero entry of `vector`.
  std::vector<std::uint32_t> Distances(Direction direction, std::span<const double> vector) const;
  // The components that ever do.
  StateSet Closure(Direction direction, std::span<const double> vector) const;

 private:
  JumpChain(const SparseMatrix& rates, StateSet absorbing)
      : rates_(&rates), absorbing_(std::move(absorbing)) {}

  bool IsAbsorbing(StateIndex state) const { return !absorbing_.empty() && absorbing_[state] != 0; }
  long double StayingChance(StateIndex state) const;
  template <typename Emit>
  void VisitRow(StateIndex state, Emit emit) const;
  bool IsIrreducible() const;

  const SparseMatrix* rates_;
  StateSet absorbing_;
  double rate_ = 0;
  StepMatrix backward_;
  Lazy<StepMatrix> forward_;  // The transpose.
  Lazy<GroupedMatrix> grouped_backward_;
  Lazy<GroupedMatrix> grouped_forward_;
  double backward_error_ = 0;
  double forward_error_ = 0;
  Lazy<bool> irreducible_;
};

// The norm that TransientError refers to, rounded up.
double Norm(Direction direction, std::span<const double> vector);

}  // namespace whenabouts
