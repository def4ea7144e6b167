#include "core/model/state_space/explorer.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "core/model/state_space/growth.h"

namespace whenabouts {
namespace {

constexpr std::size_t kBatchStates = 64;
// Synchronisation multiplies branches, so a short model can ask for 2^40 in one state.
constexpr std::size_t kMaxBranchesPerState = 1'000'000;

}  // namespace

Explorer::Explorer(ModelData& model, const ModelLimits& limits, Diagnostics& diagnostics)
    : model_(model),
      diagnostics_(diagnostics),
      words_(model.layout.words()),
      builder_(model, limits, diagnostics),
      table_(words_),
      source_(words_),
      batch_(kBatchStates * words_),
      batch_rates_(kBatchStates),
      batch_hashes_(kBatchStates) {}

void Explorer::NumberBatch() {
  const std::size_t count = std::exchange(batch_size_, 0);
  branches_ += count;
  if (branches_ > kMaxBranchesPerState) {
    diagnostics_.TooLarge({}, "more than ", kMaxBranchesPerState, " transitions leave the state ",
                          model_.layout.Describe(source_.data()));
  }
  if (!diagnostics_.Continue(count * words_) || !table_.Reserve(count, diagnostics_)) return;
  for (std::size_t i = 0; i < count; ++i) batch_hashes_[i] = table_.Hash(&batch_[i * words_]);
  for (std::size_t i = 0; i < count; ++i) {
    builder_.Add(table_.Insert(&batch_[i * words_], batch_hashes_[i]), batch_rates_[i]);
  }
  builder_.Admits(table_.size());
}

StateIndex Explorer::Include(const Word* state) {
  if (!diagnostics_.Continue(words_) || !table_.Reserve(1, diagnostics_)) return 0;
  const StateIndex index = table_.Insert(state, table_.Hash(state));
  builder_.Admits(table_.size());
  return index;
}

void Explorer::AddInitial(const Word* state, Traced probability) {
  const StateIndex index = Include(state);
  if (!diagnostics_.ok()) return;
  initial_probabilities_.resize(table_.size());
  initial_probabilities_[index] = initial_probabilities_[index] + probability;
}

void Explorer::AddRow(Expand expand) {
  branches_ = 0;
  expand(source_.data());
  NumberBatch();
  builder_.EndRow();
}

void Explorer::Extend(Expand expand, Visit visit) {
  Ctmc& chain = model_.chain;
  table_.Reserve(chain.states(), diagnostics_);
  for (std::size_t index = 0; index < chain.states() && diagnostics_.ok(); ++index) {
    Include(model_.State(index));
  }
  for (StateIndex index = 0; index < table_.size() && diagnostics_.ok(); ++index) {
    std::copy_n(table_[index], words_, source_.begin());
    if (index == chain.states()) {
      AddRow(expand);
      builder_.UpdateDeadlocks();
    }
    if (diagnostics_.ok()) visit(index, source_.data(), *this);
  }
  model_.states = std::move(table_).TakeStates();
  if (!chain.initial_distribution.empty()) {
    GrowTo(chain.initial_distribution, chain.states(), diagnostics_);
  }
  if (!chain.initial_states.empty()) GrowTo(chain.initial_states, chain.states(), diagnostics_);
}

void Explorer::Run(Expand expand) {
  std::vector<StateIndex> initial_states(table_.size());
  std::iota(initial_states.begin(), initial_states.end(), 0);
  for (std::size_t index = 0; index < table_.size() && diagnostics_.ok(); ++index) {
    // A copy, because the table moves its states as it grows.
    std::copy_n(table_[index], words_, source_.begin());
    AddRow(expand);
  }
  model_.states = std::move(table_).TakeStates();
  if (initial_probabilities_.size() > 1) {
    model_.AddLabel("init", std::exchange(initial_states, {0}));
    std::vector<double>& chances = model_.chain.initial_distribution;
    for (const Traced& chance : initial_probabilities_) chances.push_back(chance.value);
    GrowTo(chances, model_.chain.states(), diagnostics_);
    if (Tape::Current() != nullptr) model_.traced_start = std::move(initial_probabilities_);
  }
  builder_.Finish(std::move(initial_states));
}

}  // namespace whenabouts
