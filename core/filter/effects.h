#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "core/filter/move.h"
#include "core/model/model.h"

// Turns the texts of an observation into matrices. The types are plain values, and the functions
// are thread-safe. INVALID_ARGUMENT gives the cause, without a place.
namespace whenabouts {

// The diagonal of `chances` times `moves`, times 2^exponent.
struct ObservedEffect {
  std::shared_ptr<const Vector> chances;
  Moves moves;  // Only an event has any.
  int exponent = 0;
  bool boolean = false;
};

struct ActionEffect {
  Moves moves;
  bool forgets = false;
  StateSet undefined;  // As in ActionMatrix. Empty for "new".
};

// E, if `part` is "becomes(E)".
std::optional<std::string_view> EventIn(std::string_view part);

// The parts of what was observed. The condition is a view of that text.
struct ObservedParts {
  std::optional<std::string_view> event;  // Its condition.
  std::string rest;
};
absl::StatusOr<ObservedParts> SplitObserved(const Model& model, std::string_view observed);

// What was seen beside an event is about the state that the event led to.
absl::StatusOr<ObservedEffect> EvaluateObserved(const Model& model, std::string_view observed,
                                                const WorkContext& context);
absl::StatusOr<ActionEffect> EvaluateActionEffect(const Model& model, std::string_view action,
                                                  const WorkContext& context);

}  // namespace whenabouts
