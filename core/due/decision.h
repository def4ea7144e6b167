#pragma once

#include <memory>
#include <optional>

#include "core/filter/bracket.h"

namespace whenabouts {

// Finds out whether the highest or the lowest risk of a problem is above a threshold, a step at a
// time. Not thread-safe.
class Decision {
 public:
  enum class Outcome { kAbove, kNotAbove, kUnknown };

  // The problem's chain and cache must outlive it. The weights are finite.
  Decision(Problem problem, const Enclosure& weights, double sign, double threshold);
  Decision(const Decision&) = delete;

  // Nothing as long as another step can help.
  absl::StatusOr<std::optional<Outcome>> Step(const WorkContext& context);
  // After the first step: the most extreme scenario found. If that decided, it shows the outcome.
  const Scenario& witness() const { return bracket_.witness()->scenario; }

 private:
  absl::StatusOr<StepResult> Begin(const WorkContext& context);

  const Problem problem_;
  const double threshold_;
  Goal goal_;
  Bracket bracket_;
  std::unique_ptr<Refiner> refiner_;
};

}  // namespace whenabouts
