#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "core/filter/bracket.h"

namespace whenabouts {

// Estimates a goal's value in scenarios that differ from a present one in a few times, whatever
// that does to the order. The weights are finite. What it is given must outlive it. Not
// thread-safe.
class TimingEstimator {
 public:
  TimingEstimator(const Problem& problem, const Goal& goal, const Scenario& scenario,
                  const WorkContext& context);

  const std::vector<Placement>& order() const { return order_; }

  // With these stages at other times. NaN if that is impossible.
  absl::StatusOr<double> ValueWith(std::span<const Placement> moved);
  // Makes that the present scenario.
  void Adopt(std::span<const Placement> moved);

 private:
  // Vectors at a time, which have been divided by exp(log_scale).
  struct Scaled {
    Block vectors;
    double time = 0;
    double log_scale = 0;
    bool waits = false;  // Time passes without effect until a stage is applied.
  };
  // The placements that replace those from `first` on, which are as many.
  struct Change {
    std::size_t first = 0;
    std::vector<Placement> placements;
  };

  Change ChangeFor(std::span<const Placement> moved) const;
  absl::Status Pass(Direction direction, const Placement& placement, Scaled& scaled) const;

  const Problem& problem_;
  const Goal& goal_;
  const WorkContext& context_;
  std::vector<Placement> order_;
  std::vector<std::size_t> positions_;  // Of each stage in the order.
  // Entry i is the belief after the first i stages, and the value before the last i. Both lists
  // grow as they are needed.
  std::vector<Scaled> beliefs_;
  std::vector<Scaled> values_;
};

}  // namespace whenabouts
