#include "core/due/decision.h"

#include <utility>

#include "core/envelope/envelope.h"

namespace whenabouts {

Decision::Decision(Problem problem, const Enclosure& weights, double sign, double threshold)
    : problem_(std::move(problem)),
      threshold_(threshold),
      goal_{sign, RelevantWeights(problem_, weights)},
      bracket_(sign, /*is_likelihood=*/false, {.threshold = threshold}) {}

absl::StatusOr<StepResult> Decision::Begin(const WorkContext& context) {
  bracket_.Confine(WeightRange(*goal_.weights, problem_.last_states));
  WHENABOUTS_ASSIGN(const auto posterior, FilterPossibleTiming(problem_, context));
  const Range value = goal_.ValueOf(*posterior);
  bracket_.Attain(value, posterior);
  if (problem_.IsPrecise()) bracket_.Confine(value);
  if (problem_.IsPrecise() || !EnvelopeMethod::CheckSize(problem_).ok()) {
    return StepResult::kMethodExhausted;
  }
  refiner_ =
      EnvelopeMethod(problem_, /*for_likelihood=*/false, /*last_resort=*/true).MakeRefiner(goal_);
  return StepResult::kMore;
}

absl::StatusOr<std::optional<Decision::Outcome>> Decision::Step(const WorkContext& context) {
  WHENABOUTS_ASSIGN(const StepResult result,
                    refiner_ ? refiner_->Step(bracket_, context) : Begin(context));
  const auto [lower, upper] = bracket_.value();
  if (!(lower <= upper)) return absl::InternalError("a lower bound passed its upper bound");
  if (lower > threshold_) return Outcome::kAbove;
  if (upper <= threshold_) return Outcome::kNotAbove;
  if (result != StepResult::kMore || bracket_.IsClosed()) return Outcome::kUnknown;
  return std::nullopt;
}

}  // namespace whenabouts
