#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "core/base/work_context.h"
#include "core/fit/cohort/cohort.h"
#include "core/fit/likelihood/walker.h"

namespace whenabouts::fit {

// The derivatives of the log-likelihood by what a flow is made of. A plain value.
struct FlowGradient {
  void Add(const FlowGradient& other);

  Vector by_entry;
  std::vector<Block> by_rung;
};

// exp(G t) for a generator G at given values. The chain is uniformised at `rate`, and rows are
// placed at that rate too, so that U = I + G / rate has no negative entry and none far above 1.
// A duration is crossed in *legs*: walks on the sparse matrix, and the *rungs* of a ladder, which
// are the dense matrices of the commonest duration times powers of two. There is a ladder where it
// saves work: for durations that many share, or that hold many jumps. Immutable, and so
// thread-safe; the generator must outlive it.
class Flow {
 public:
  using Rung = int;  // From 0 up, or kWalk.
  static constexpr Rung kWalk = -1;

  // `side_by_side` is how many histories can share a panel. OUT_OF_RANGE if the rate is too high
  // for the durations.
  static absl::StatusOr<Flow> Create(const Generator& generator, std::span<const double> values,
                                     double rate, double tail, std::size_t side_by_side,
                                     const WorkContext& context);

  std::size_t size() const { return matrix_.rows(); }
  std::size_t GradientBytes() const;

  void ForEachLeg(double duration, absl::FunctionRef<void(Rung, double jumps)> leg) const;
  // All crossings are of the same rung, or all are walks. Both may reorder them.
  absl::Status Backward(Rung rung, std::span<Crossing> crossings, Walker& walker,
                        const WorkContext& context) const;
  absl::Status Forward(Rung rung, std::span<Crossing> crossings, Walker& walker,
                       FlowGradient& gradient, const WorkContext& context) const;

  absl::Status AddToTerms(FlowGradient gradient, std::span<double> by_term,
                          const WorkContext& context) const;

 private:
  Flow(const Generator& generator, double rate, double tail)
      : generator_(&generator), rate_(rate), tail_(tail) {}

  Series series() const { return {tail_, generator_->placements}; }
  double Work(std::size_t side_by_side) const;
  std::vector<Crossing> ColumnCrossings(const Block& identity, Block& columns) const;

  const Generator* generator_;
  double rate_;
  double tail_;
  StepMatrix matrix_;
  StepMatrix transposed_;
  double lowest_rung_ = 0;  // Its duration; 0 without a ladder.
  std::vector<Block> rungs_;
  std::vector<Block> transposed_rungs_;
};

}  // namespace whenabouts::fit
