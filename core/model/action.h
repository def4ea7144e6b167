#pragma once

#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "core/base/work_context.h"
#include "core/model/expression/traced.h"
#include "core/model/model.h"

// An action is what someone did to the asset, such as a repair: a PRISM update, perhaps with
// probabilities, or the renewal of a fault tree's elements. All functions are thread-safe.
// INVALID_ARGUMENT gives the cause, with at most a column of the action as its place.
namespace whenabouts {

// Whether it is "new", which starts the model afresh and has no matrix here.
bool IsNew(std::string_view action);

// A plain value.
struct ActionMatrix {
  // From each state, the chance of each state after the action. Entries are positive, and each is
  // its exact value rounded once. A row adds up to 1, unless its state is undefined and it is
  // empty. A fault tree's own draws enter as the doubles that its chain uses.
  SparseMatrix chances;
  // The states in which the update leaves a variable's range, cannot be evaluated, or has chances
  // that do not add up to 1, or in which a renewal has no meaning. That is a mistake only if the
  // asset can be in one of them.
  StateSet undefined;
  std::vector<TermId> terms;  // Of the entries, if a tape is in scope (expression/tape.h).
};

// `model` includes the states that the action leads to.
absl::StatusOr<ActionMatrix> EvaluateAction(const Model& model, std::string_view action,
                                            const WorkContext& context);
// Why the action is undefined in `state`, which it names: "in the state x=3, 'x' would ...".
std::string ExplainUndefinedAction(const Model& model, std::string_view action, StateIndex state);

// The model with all states that these actions and its own commands lead to. Its states keep their
// numbers. Null if it has them all already. An action that is malformed, or "new", adds nothing.
// A fault tree with merged states may have to split them. It tracks at least the same elements, and
// its states keep their numbers if there are no more of them. Errors name the action: the model's
// own commands fail in a new state, or the limits that it was loaded with are passed.
absl::StatusOr<std::shared_ptr<const Model>> IncludeActions(const Model& model,
                                                            std::span<const std::string> actions,
                                                            const WorkContext& context);

}  // namespace whenabouts
