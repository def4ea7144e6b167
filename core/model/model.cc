#include "core/model/model.h"

#include <utility>

#include "core/model/model_data.h"
#include "core/model/rules.h"
#include "core/model/state_evaluator.h"

namespace whenabouts {

Model::Model(ModelData data) : data_(std::make_unique<const ModelData>(std::move(data))) {}

Model::~Model() = default;

const Ctmc& Model::chain() const { return data_->chain; }

std::size_t Model::transitions() const { return data_->transitions; }

std::vector<std::string> Model::LabelNames() const {
  const std::vector<std::string_view> names = KeysOf(data_->labels);
  return {names.begin(), names.end()};
}

std::vector<std::string> Model::VariableNames() const {
  std::vector<std::string> names;
  for (const Variable& variable : data_->layout.variables()) {
    if (data_->symbols.contains(variable.name)) names.push_back(variable.name);
  }
  return names;
}

std::vector<std::string> Model::RewardNames() const {
  std::vector<std::string> names;
  names.reserve(data_->rewards.size());
  for (const RewardStructure& rewards : data_->rewards) names.push_back(rewards.name);
  return names;
}

std::size_t Model::Bytes() const {
  constexpr std::size_t kBytesPerName = 128;
  std::size_t bytes = data_->chain.rates.Bytes() + data_->states.size() * sizeof(Word) +
                      data_->expressions.Bytes() + data_->reals.Bytes() +
                      (data_->symbols.size() + data_->labels.size()) * kBytesPerName;
  for (const std::vector<StateIndex>& set : data_->listed_sets) {
    bytes += set.size() * sizeof(StateIndex);
  }
  for (const RewardStructure& rewards : data_->rewards) {
    bytes += (rewards.state.size() + rewards.transition.size()) * sizeof(double);
  }
  return bytes + (data_->rules == nullptr ? 0 : data_->rules->Bytes());
}

absl::StatusOr<StateValues> Model::Evaluate(std::string_view expression,
                                            const WorkContext& context) const {
  Diagnostics diagnostics({.is_file = false}, context);
  StateEvaluator evaluator(*data_, diagnostics);
  StateValues values = evaluator.Values(evaluator.BindText(expression));
  if (!diagnostics.ok()) return diagnostics.status();
  return values;
}

std::string Model::DescribeState(StateIndex state) const { return data_->DescribeState(state); }

}  // namespace whenabouts
