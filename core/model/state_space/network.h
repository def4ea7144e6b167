#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "core/model/diagnostics.h"
#include "core/model/model_data.h"
#include "core/model/model_limits.h"
#include "core/model/rules.h"

namespace whenabouts {

// Guarded commands that move alone or together: what PRISM's modules and JANI's automata have in
// common. Expressions and variables are those of a ModelData. A plain value.
struct Network {
  struct Assignment {
    std::size_t target = 0;  // A variable, or for a reward its structure.
    ExprId value = 0;
    Position position;
  };
  struct Branch {
    ExprId rate = 0;  // Of type real.
    Position position;
    std::vector<Assignment> assignments;  // Simultaneous, and to different variables.
    std::vector<Assignment> rewards;      // Earned each time the branch is taken.
  };
  struct Command {
    std::uint32_t group = 0;
    ExprId guard = 0;
    std::vector<Branch> branches;
  };
  // One enabled command of each group moves, and the rates of their branches multiply.
  struct Synchronisation {
    std::vector<std::uint32_t> groups;  // Not empty, and without repeats.
    std::uint32_t action = 0;
  };
  struct RewardItem {
    std::size_t structure = 0;
    std::optional<std::uint32_t> action;  // Without one, the item is a state reward.
    ExprId guard = 0;
    ExprId value = 0;
  };

  std::uint32_t groups = 0;
  std::uint32_t actions = 1;
  std::vector<Command> commands;
  std::vector<Synchronisation> synchronisations;
  std::vector<RewardItem> reward_items;

  // The initial states have these values, where they are given, and meet the condition.
  std::vector<std::optional<double>> initial_values;  // By variable.
  std::optional<ExprId> initial_condition;
  Position initial_position;
};

// Fills the chain, states and rewards of a model that has its layout, expressions and reward names.
// The model keeps the network as its rules, if it needs any.
void BuildNetwork(Network network, const ModelLimits& limits, ModelData& model,
                  Diagnostics& diagnostics);

// See Explorer::Extend.
void ExtendNetwork(const Network& network, ModelData& model, Explorer::Visit visit,
                   Diagnostics& diagnostics);

// The rules of a model that was built from `network`, or null if it has every state there can be.
std::shared_ptr<const Rules> KeepNetwork(Network network, const ModelData& model,
                                         SourceName source);

// Reports each of the network's initial states, packed. It is an error if there is none.
void FindInitialStates(const Network& network, const ModelData& model, const ModelLimits& limits,
                       absl::FunctionRef<void(const Word*)> report, Diagnostics& diagnostics);

}  // namespace whenabouts
