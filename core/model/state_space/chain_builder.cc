#include "core/model/state_space/chain_builder.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/model/state_space/growth.h"

namespace whenabouts {
namespace {

// A state with thousands of variables or rewards would exhaust memory below the limit on states.
constexpr std::size_t kMaxStateBytes = std::size_t{4} << 30;

}  // namespace

ChainBuilder::ChainBuilder(ModelData& model, const ModelLimits& limits, Diagnostics& diagnostics)
    : model_(model), diagnostics_(diagnostics), max_transitions_(limits.max_transitions) {
  const std::size_t bytes_per_state =
      model.layout.words() * sizeof(Word) + model.rewards.size() * 2 * sizeof(double);
  max_states_ = std::min(limits.max_states, kMaxStateBytes / bytes_per_state);
}

bool ChainBuilder::Admits(std::size_t states, Position position) {
  if (states > max_states_) {
    diagnostics_.TooLarge(position, "the model has more than ", max_states_,
                          " states, which is the limit");
  }
  return diagnostics_.ok();
}

void ChainBuilder::EndRow() {
  SparseMatrix& rates = model_.chain.rates;
  const auto source = static_cast<StateIndex>(rates.rows());
  if (!diagnostics_.Continue(1 + row_.size()) ||
      !MakeRoom(rates.column, row_.size(), diagnostics_) ||
      !MakeRoom(rates.value, row_.size(), diagnostics_) ||
      !MakeRoom(rates.row_start, 1, diagnostics_)) {
    return;
  }
  if (row_.empty()) {
    deadlocks_.push_back(source);
    ++model_.transitions;
  }
  std::sort(row_.begin(), row_.end());
  double exit_rate = 0;
  for (std::size_t i = 0; i < row_.size(); ++i) {
    const auto [target, rate] = row_[i];
    const bool repeats = i > 0 && row_[i - 1].first == target;
    if (!repeats) ++model_.transitions;
    if (target == source) continue;
    exit_rate += rate;
    if (repeats) {
      rates.value.back() += rate;
    } else {
      rates.column.push_back(target);
      rates.value.push_back(rate);
    }
  }
  rates.row_start.push_back(rates.column.size());
  row_.clear();
  if (!std::isfinite(exit_rate)) {
    diagnostics_.Malformed({}, "the rates out of state ", source, " add up to infinity");
  }
  if (model_.transitions > max_transitions_) {
    diagnostics_.TooLarge({}, "the model has more than ", max_transitions_,
                          " transitions, which is the limit");
  }
}

void ChainBuilder::AddUnordered(std::size_t states, std::span<const StateIndex> sources,
                                std::span<const StateIndex> targets,
                                std::span<const double> rates) {
  // A counting sort by source.
  std::vector<std::size_t> next;
  std::vector<std::size_t> order;
  if (!GrowTo(next, states + 1, diagnostics_) || !GrowTo(order, sources.size(), diagnostics_)) {
    return;
  }
  for (std::size_t i = 0; i < sources.size() && diagnostics_.Continue(); ++i) {
    ++next[sources[i] + 1];
  }
  std::partial_sum(next.begin(), next.end(), next.begin());
  for (std::size_t i = 0; i < sources.size() && diagnostics_.Continue(); ++i) {
    order[next[sources[i]]++] = i;
  }
  for (std::size_t state = 0, i = 0; state < states && diagnostics_.ok(); ++state) {
    for (; i < next[state]; ++i) Add(targets[order[i]], {rates[order[i]]});
    EndRow();
  }
}

void ChainBuilder::Finish(std::vector<StateIndex> initial_states) {
  if (!diagnostics_.ok()) return;
  Ctmc& chain = model_.chain;
  const auto [first, last] = std::ranges::minmax(initial_states);
  chain.initial_state = first;
  if (first != last && GrowTo(chain.initial_states, chain.states(), diagnostics_)) {
    for (const StateIndex state : initial_states) chain.initial_states[state] = 1;
  }
  model_.AddLabel("init", std::move(initial_states));
  model_.AddLabel("deadlock", std::move(deadlocks_));
}

void ChainBuilder::UpdateDeadlocks() {
  if (deadlocks_.empty()) return;
  // A JANI model may have a label of that name itself.
  const ExprNode& label = model_.expressions[model_.labels.at("deadlock")];
  if (label.op == Op::kInput && label.operands[0] >= model_.layout.size()) {
    std::vector<StateIndex>& members = model_.listed_sets[label.operands[0] - model_.layout.size()];
    members.insert(members.end(), deadlocks_.begin(), deadlocks_.end());
  }
  deadlocks_.clear();
}

void AddReward(std::vector<double>& values, std::size_t state, double reward,
               Diagnostics& diagnostics) {
  if (reward != 0 && GrowTo(values, state + 1, diagnostics)) values[state] += reward;
}

void CompleteRewards(RewardStructure& rewards, std::size_t states, Diagnostics& diagnostics) {
  for (std::vector<double>* values : {&rewards.state, &rewards.transition}) {
    if (!values->empty()) GrowTo(*values, states, diagnostics);
  }
}

}  // namespace whenabouts
