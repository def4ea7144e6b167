#pragma once

#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "core/fit/cohort/cohort.h"
#include "core/model/model.h"

// What core/filter/effects.h gives, as terms. `model` was built on the tape that is in scope.
// INVALID_ARGUMENT gives the cause, without a place. Thread-safe for different tapes.
namespace whenabouts::fit {

// A plain value.
struct TracedEffect {
  TermMatrix matrix;
  std::vector<TermId> chances;       // The factors that must lie in [0, 1].
  std::size_t undefined_states = 0;  // For its action.
};

// What was seen, and then the action, which may be empty.
absl::StatusOr<TracedEffect> TraceEffect(const Model& model, std::string_view observed,
                                         std::string_view action, const WorkContext& context);

// An expression's value in each state.
absl::StatusOr<std::vector<TermId>> TraceValues(const Model& model, std::string_view expression,
                                                const WorkContext& context);

// Each state's chance at time 0, in a model with one start or a distribution.
std::vector<Traced> TracedStart(const Model& model);

}  // namespace whenabouts::fit
