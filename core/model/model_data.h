#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "core/model/ctmc.h"
#include "core/model/expression/expressions.h"
#include "core/model/expression/stored_reals.h"
#include "core/model/model_limits.h"
#include "core/model/state_space/state_layout.h"

namespace whenabouts {

// Each vector has one value per state, or is empty if all are 0.
struct RewardStructure {
  std::string name;                // May be empty.
  std::vector<double> state;       // Earned per unit of time.
  std::vector<double> transition;  // The sum of each outgoing transition's reward times its rate.
};

template <typename Value>
using NameMap = std::map<std::string, Value, std::less<>>;

class Rules;

// One of the transitions that make up a rate of the chain.
struct TracedRate {
  StateIndex from = 0;
  StateIndex to = 0;
  Traced rate;
};

// What every reader fills in and a Model holds. A plain value.
struct ModelData {
  Ctmc chain;
  std::size_t transitions = 0;
  // The chain's rates and initial distribution again, if a tape was in scope (expression/tape.h).
  std::vector<TracedRate> traced_rates;
  std::vector<Traced> traced_start;  // May leave out the last states.

  StateLayout layout;
  std::vector<Word> states;  // Packed, in the chain's order. May be empty without variables.
  StoredReals reals;
  // For fault trees: describe a state by the flags that are set, as most are not.
  bool describe_by_flags = false;
  std::vector<std::vector<StateIndex>> listed_sets;

  // Their inputs are the layout's variables, followed by membership of each listed set.
  Expressions expressions;
  NameMap<ExprId> symbols;  // Variables, constants and formulas.
  NameMap<ExprId> labels;
  NameMap<std::string> unavailable;  // Names that exist but have no value, with the reason.
  // Those of them that were left out only to keep the chain small, unasked.
  std::vector<std::string> untracked_labels;
  std::vector<RewardStructure> rewards;

  ModelLimits limits;  // Those that it was loaded with.
  // Null if there can be no further states: a file lists them, or all values are reached.
  std::shared_ptr<const Rules> rules;

  const Word* State(std::size_t index) const { return states.data() + index * layout.words(); }
  std::string DescribeState(std::size_t index) const;
  // The same within a sentence: "the state wear=3" or "state 7".
  std::string NameState(std::size_t index) const {
    return (layout.size() > 0 ? "the state " : "") + DescribeState(index);
  }

  // Adds a label that holds in `members`, unless the name is taken. The layout must be complete.
  void AddLabel(const std::string& name, std::vector<StateIndex> members);
};

}  // namespace whenabouts
