#include <algorithm>
#include <cmath>
#include <utility>

#include "core/formats/load_model.h"
#include "core/model/state_space/chain_builder.h"

namespace whenabouts {
namespace {

std::string NoSuchState(StateIndex state, const ExplicitChain& chain) {
  return Concat(state, ", but the states are 0 to ", chain.states - 1);
}

void CheckTransitions(const ExplicitChain& chain, Diagnostics& diagnostics) {
  if (chain.sources.size() != chain.rates.size() || chain.targets.size() != chain.rates.size()) {
    return diagnostics.Malformed({}, "there are ", chain.sources.size(), " sources, ",
                                 chain.targets.size(), " targets and ", chain.rates.size(),
                                 " rates; each transition needs one of each");
  }
  for (std::size_t i = 0; i < chain.rates.size() && diagnostics.Continue(); ++i) {
    if (chain.sources[i] >= chain.states) {
      diagnostics.Malformed({}, "sources[", i, "] is ", NoSuchState(chain.sources[i], chain));
    } else if (chain.targets[i] >= chain.states) {
      diagnostics.Malformed({}, "targets[", i, "] is ", NoSuchState(chain.targets[i], chain));
    } else if (!std::isfinite(chain.rates[i]) || chain.rates[i] < 0) {
      diagnostics.Malformed({}, "rates[", i, "], from state ", chain.sources[i], " to ",
                            chain.targets[i], ", is ", chain.rates[i],
                            "; rates must be finite and not negative");
    }
  }
}

void AddLabels(const ExplicitChain& chain, ModelData& model, Diagnostics& diagnostics) {
  for (const auto& [name, members] : chain.labels) {
    if (!diagnostics.Continue(1 + members.size())) return;
    if (name.empty() || name.find_first_of("\"\n") != std::string::npos) {
      diagnostics.Malformed({}, "the label ", Quoted(name),
                            " needs a name without double quotes or line breaks");
    }
    if (!members.empty() && std::ranges::max(members) >= chain.states) {
      diagnostics.Malformed({}, "the label ", Quoted(name), " lists state ",
                            NoSuchState(std::ranges::max(members), chain));
    }
    const auto is_initial = [&](StateIndex state) { return state == chain.initial_state; };
    if (name == "init" && (members.empty() || !std::ranges::all_of(members, is_initial))) {
      diagnostics.Malformed({},
                            "the label 'init' is built in, and holds in the initial state only");
    }
    model.AddLabel(name, members);
  }
}

void AddRewards(const ExplicitChain& chain, ModelData& model, Diagnostics& diagnostics) {
  for (const auto& [name, values] : chain.state_rewards) {
    if (!diagnostics.Continue(1 + values.size())) return;
    if (values.size() != chain.states) {
      diagnostics.Malformed({}, "the reward ", Quoted(name), " has ", values.size(), " values for ",
                            chain.states, " states");
    }
    const auto bad = std::ranges::find_if(values, [](double x) { return !std::isfinite(x); });
    if (bad != values.end()) {
      diagnostics.Malformed({}, "the reward ", Quoted(name), " is ", *bad, " in state ",
                            bad - values.begin());
    }
    model.rewards.push_back({name, values});
  }
}

}  // namespace

absl::StatusOr<std::shared_ptr<const Model>> LoadModel(const ExplicitChain& chain,
                                                       const ModelLimits& limits,
                                                       const WorkContext& context) {
  Diagnostics diagnostics({}, context);
  ModelData model;
  model.limits = limits;
  ChainBuilder builder(model, limits, diagnostics);
  if (chain.states == 0) diagnostics.Malformed({}, "a chain needs at least one state");
  if (builder.Admits(chain.states) && chain.initial_state >= chain.states) {
    diagnostics.Malformed({}, "the initial state is ", NoSuchState(chain.initial_state, chain));
  }
  CheckTransitions(chain, diagnostics);
  AddLabels(chain, model, diagnostics);
  AddRewards(chain, model, diagnostics);
  builder.AddUnordered(chain.states, chain.sources, chain.targets, chain.rates);
  builder.Finish({chain.initial_state});
  if (!diagnostics.ok()) return diagnostics.status();
  return std::make_shared<const Model>(std::move(model));
}

}  // namespace whenabouts
