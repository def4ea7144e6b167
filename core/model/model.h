#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "core/base/work_context.h"
#include "core/model/ctmc.h"
#include "core/model/expression/traced.h"

// A model as the rest of the core sees it, whatever file it came from. Its *chain* is the states,
// the rates between them and where it starts (ctmc.h). A *label* names a set of states, a
// *variable* has a value in each state, and a *reward structure* says what is earned in states and
// on transitions. An *outline* is a model's names without its states (model_outline.h). Readers
// collect their first error in *diagnostics* (diagnostics.h).
namespace whenabouts {

// An expression's value in every state. Boolean values are 0 and 1.
struct StateValues {
  std::vector<double> values;
  bool boolean = false;
  std::vector<TermId> terms;  // Of the values, while a fit builds the model.
};

struct ModelData;

// A chain with the names that people use for its states. Immutable, and so thread-safe.
class Model {
 public:
  explicit Model(ModelData data);
  ~Model();

  const Ctmc& chain() const;

  // As PRISM counts them: with self-loops, and one for each deadlock state.
  std::size_t transitions() const;
  std::vector<std::string> LabelNames() const;
  std::vector<std::string> VariableNames() const;
  std::vector<std::string> RewardNames() const;
  std::size_t Bytes() const;

  // Evaluates a PRISM expression over labels (quotes optional), variables, constants and formulas.
  // INVALID_ARGUMENT gives the column and, for an unknown name, the nearest known one.
  absl::StatusOr<StateValues> Evaluate(std::string_view expression,
                                       const WorkContext& context) const;

  // Such as "wear=3, aged=true", or "state 7" in a model without variables.
  std::string DescribeState(StateIndex state) const;

  // For the property reader, which needs names and rewards.
  const ModelData& data() const { return *data_; }

 private:
  std::unique_ptr<const ModelData> data_;
};

}  // namespace whenabouts
