#pragma once

#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include "core/model/diagnostics.h"
#include "core/model/expression/tape.h"
#include "core/model/model_data.h"
#include "core/model/model_limits.h"

namespace whenabouts {

// Where every format ends: collects a chain's rates row by row, adds parallel transitions, drops
// self-loops, marks deadlocks and enforces the limits. The references must outlive this. Not
// thread-safe.
class ChainBuilder {
 public:
  // The model's layout and reward names must be complete, as they decide the memory per state.
  ChainBuilder(ModelData& model, const ModelLimits& limits, Diagnostics& diagnostics);

  // Whether so many states are within the limits; reports it if not.
  bool Admits(std::size_t states, Position position = {});

  // Adds to the current row. The rate must be finite and not negative.
  void Add(StateIndex target, Traced rate) {
    if (!(rate.value > 0)) return;
    row_.emplace_back(target, rate.value);
    if (!is_traced_) return;
    model_.traced_rates.push_back({static_cast<StateIndex>(model_.chain.states()), target, rate});
  }
  void EndRow();

  // Makes all `states` rows from valid transitions in any order.
  void AddUnordered(std::size_t states, std::span<const StateIndex> sources,
                    std::span<const StateIndex> targets, std::span<const double> rates);

  // Sets the initial states, and adds the labels "init" and "deadlock" unless the model has them.
  // Any of these states may be the start. They may repeat. Without effect after an error.
  void Finish(std::vector<StateIndex> initial_states);
  // Instead, for rows added to a finished model: brings its label "deadlock" up to date.
  void UpdateDeadlocks();

 private:
  ModelData& model_;
  Diagnostics& diagnostics_;
  const bool is_traced_ = Tape::Current() != nullptr;
  std::size_t max_states_;
  std::size_t max_transitions_;
  std::vector<std::pair<StateIndex, double>> row_;
  std::vector<StateIndex> deadlocks_;
};

// Adds to one state's value in a part of a RewardStructure, which grows only as far as needed.
void AddReward(std::vector<double>& values, std::size_t state, double reward,
               Diagnostics& diagnostics);
// Afterwards: gives each part that has values one for every state.
void CompleteRewards(RewardStructure& rewards, std::size_t states, Diagnostics& diagnostics);

}  // namespace whenabouts
