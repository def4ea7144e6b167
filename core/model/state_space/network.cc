#include "core/model/state_space/network.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <span>
#include <utility>

#include "core/model/state_space/explorer.h"
#include "core/model/state_space/guard_index.h"
#include "core/model/state_space/reward_sums.h"

namespace whenabouts {
namespace {

template <typename Item>
std::vector<ExprId> GuardsOf(const std::vector<Item>& items) {
  std::vector<ExprId> guards(items.size());
  std::ranges::transform(items, guards.begin(), &Item::guard);
  return guards;
}

class NetworkBuilder {
 public:
  NetworkBuilder(const Network& network, const ModelLimits& limits, ModelData& model,
                 Diagnostics& diagnostics)
      : network_(network),
        model_(model),
        layout_(model.layout),
        diagnostics_(diagnostics),
        commands_(model.expressions, GuardsOf(network.commands), roots_, diagnostics),
        reward_items_(model.expressions, GuardsOf(network.reward_items), roots_, diagnostics),
        machine_(CompileAll(), model.reals, diagnostics),
        calculator_(diagnostics),
        rewards_(model, diagnostics),
        explorer_(model, limits, diagnostics),
        groups_(network.groups),
        action_rates_(network.actions),
        written_(layout_.words()) {
    for (const Network::Synchronisation& synchronisation : network.synchronisations) {
      groups_[synchronisation.groups[0]].leads.push_back(&synchronisation);
    }
    for (const Network::RewardItem& item : network.reward_items) {
      if (item.action) action_rates_[*item.action].emplace();
    }
  }

  void Run(const ModelLimits& limits) {
    const auto add_initial = [this](const Word* state) {
      for (std::size_t i = 0; i < layout_.size(); ++i) {
        // Reserves the doubles of reals that only the initial condition has set.
        if (layout_.variables()[i].type != Type::kReal) continue;
        model_.reals.Add(model_.reals.Find(layout_.Get(state, i)));
      }
      explorer_.Include(state);
    };
    FindInitialStates(network_, model_, limits, add_initial, diagnostics_);
    if (!diagnostics_.ok()) return;
    explorer_.Run([this](const Word* state) { Expand(state); });
    CompleteAllRewards();
  }

  void Extend(Explorer::Visit visit) {
    if (!diagnostics_.ok()) return;
    explorer_.Extend([this](const Word* state) { Expand(state); }, visit);
    CompleteAllRewards();
  }

 private:
  // A branch that is enabled in the current state, with a positive rate.
  struct Move {
    const Network::Branch* branch;
    Roots::Handle rate_handle;  // The branch's assignments and then its rewards follow this one.
    const Number* rate;         // Points into the machine.
  };
  struct Group {
    std::vector<const Network::Synchronisation*> leads;  // Those that list this group first.
    std::vector<std::uint32_t> enabled;                  // Commands, in the current state.
    std::vector<Move> moves;
    bool has_moves = false;  // Whether `moves` is up to date.
  };

  void CompleteAllRewards() {
    for (RewardStructure& rewards : model_.rewards) {
      CompleteRewards(rewards, model_.chain.states(), diagnostics_);
    }
  }

  Program CompileAll() {
    for (const Network::Command& command : network_.commands) {
      if (!diagnostics_.Continue()) return {};
      first_handles_.push_back(static_cast<Roots::Handle>(roots_.ids.size()));
      for (const Network::Branch& branch : command.branches) {
        roots_.Add(branch.rate);
        for (const Network::Assignment& item : branch.assignments) roots_.Add(item.value);
        for (const Network::Assignment& item : branch.rewards) roots_.Add(item.value);
      }
    }
    first_reward_handle_ = static_cast<Roots::Handle>(roots_.ids.size());
    for (const Network::RewardItem& item : network_.reward_items) roots_.Add(item.value);
    return Compile(model_.expressions, roots_, layout_.size(), diagnostics_);
  }

  std::string InState() const { return Concat(" in the state ", layout_.Describe(state_)); }

  // A fault of the machine comes first, since it makes later values meaningless.
  bool Healthy() {
    if (machine_.failed() && diagnostics_.ok()) {
      diagnostics_.Fail(machine_.Failure(model_.expressions, InState()));
    }
    return diagnostics_.ok();
  }

  void Expand(const Word* state) {
    state_ = state;
    double* const inputs = machine_.BeginState();
    for (std::size_t i = 0; i < layout_.size(); ++i) inputs[i] = layout_.Get(state, i);

    commands_.Find(machine_, holding_);
    for (const std::uint32_t command : holding_) {
      Group& group = groups_[network_.commands[command].group];
      if (group.enabled.empty()) enabled_groups_.push_back(&group);
      group.enabled.push_back(command);
    }
    for (const Group* group : enabled_groups_) {
      for (const Network::Synchronisation* synchronisation : group->leads) {
        if (diagnostics_.Continue() && CanMove(*synchronisation)) Fire(*synchronisation);
      }
    }
    if (!network_.reward_items.empty()) AddRewardItems();
    rewards_.EndState();

    for (Group* group : enabled_groups_) {
      group->enabled.clear();
      group->has_moves = false;
    }
    enabled_groups_.clear();
    Healthy();
    // No instruction runs twice for one state, and guards cost less than their commands' roots.
    diagnostics_.Continue((machine_.program().code.size() + roots_.ids.size()) / 16);
  }

  // Rates are evaluated only if every guard holds, and assignments only if every rate is positive:
  // a partner's guard often is what keeps them valid.
  bool CanMove(const Network::Synchronisation& synchronisation) {
    for (const std::uint32_t group : synchronisation.groups) {
      if (groups_[group].enabled.empty()) return false;
    }
    for (const std::uint32_t group : synchronisation.groups) {
      if (!groups_[group].has_moves) FindMoves(groups_[group]);
      if (groups_[group].moves.empty()) return false;
    }
    return true;
  }

  void FindMoves(Group& group) {
    group.has_moves = true;
    group.moves.clear();
    for (const std::uint32_t command : group.enabled) {
      Roots::Handle handle = first_handles_[command];
      for (const Network::Branch& branch : network_.commands[command].branches) {
        const Number& exact = machine_.RunExactly(handle);
        const double rate = exact.nearest();
        if (rate > 0 && std::isfinite(rate)) {
          group.moves.push_back({&branch, handle, &exact});
        } else if (exact.Underflows() && Healthy()) {
          // Dropping the transition would change what can happen at all.
          diagnostics_.Malformed(branch.position, "the rate is not 0, but too small for a double,",
                                 InState());
        } else if (rate != 0 && Healthy()) {
          diagnostics_.Malformed(branch.position, "the rate is ", rate, InState(),
                                 "; rates must be finite and not negative");
        }
        handle += static_cast<Roots::Handle>(1 + branch.assignments.size() + branch.rewards.size());
      }
    }
  }

  // Takes every combination of one move from each group.
  void Fire(const Network::Synchronisation& synchronisation) {
    const std::vector<std::uint32_t>& groups = synchronisation.groups;
    chosen_.clear();
    for (const std::uint32_t group : groups) chosen_.push_back(groups_[group].moves.data());
    for (std::size_t turned = 0; turned < groups.size() && diagnostics_.Continue(groups.size());) {
      TakeChosen(synchronisation.action);
      for (turned = 0; turned < groups.size(); ++turned) {
        const std::vector<Move>& moves = groups_[groups[turned]].moves;
        if (++chosen_[turned] != moves.data() + moves.size()) break;
        chosen_[turned] = moves.data();
      }
    }
  }

  void TakeChosen(std::uint32_t action) {
    const Number* exact = chosen_[0]->rate;
    for (const Move* move : std::span(chosen_).subspan(1)) {
      calculator_.Apply(Op::kMultiply, *exact, *move->rate, product_);
      exact = &product_;
    }
    const double rate = exact->nearest();
    if ((rate == 0 || std::isinf(rate)) && Healthy()) {
      return diagnostics_.Malformed(chosen_[0]->branch->position,
                                    "the product of the synchronised rates is out of range",
                                    InState());
    }
    if (std::optional<Number>& total = action_rates_[action]) {
      if (total->IsZero()) taken_actions_.push_back(action);
      calculator_.Apply(Op::kAdd, *total, *exact, *total);
    }
    Word* const target = explorer_.AddSuccessor(exact->traced());
    for (std::size_t word = 0; word < written_.size(); ++word) {
      target[word] = state_[word];
      written_[word] = 0;
    }
    for (const Move* move : chosen_) {
      Roots::Handle handle = move->rate_handle;
      for (const Network::Assignment& assignment : move->branch->assignments) {
        Assign(assignment, ++handle, target);
      }
      for (const Network::Assignment& reward : move->branch->rewards) {
        rewards_.EarnAtRate(reward.target, *exact, machine_.RunExactly(++handle));
      }
    }
  }

  void Assign(const Network::Assignment& assignment, Roots::Handle handle, Word* target) {
    const double value = machine_.Run(handle);
    const Variable& variable = layout_.variables()[assignment.target];
    if (!variable.Admits(value)) {
      if (!Healthy()) return;
      return diagnostics_.Malformed(assignment.position, Quoted(variable.name), " would become ",
                                    value, ", outside its range ", variable.RangeText(), ",",
                                    InState());
    }
    if (variable.type == Type::kReal && !model_.reals.Add(machine_.RunExactly(handle)) &&
        Healthy()) {
      diagnostics_.Unsupported(
          assignment.position, Quoted(variable.name), " would become about ", value, InState(),
          ", which a double cannot tell from another value of a real variable");
    }
    const StateLayout::Bits bits = layout_.Encode(assignment.target, value);
    if ((written_[bits.word] & bits.mask) != 0 && Healthy()) {
      diagnostics_.Malformed(assignment.position, "two synchronised commands both assign ",
                             Quoted(variable.name), InState());
    }
    written_[bits.word] |= bits.mask;
    target[bits.word] = (target[bits.word] & ~bits.mask) | bits.value;
  }

  void AddRewardItems() {
    reward_items_.Find(machine_, holding_);
    for (const std::uint32_t number : holding_) {
      const Network::RewardItem& item = network_.reward_items[number];
      const Roots::Handle handle = first_reward_handle_ + number;
      if (!item.action) {
        rewards_.EarnInState(item.structure, machine_.RunExactly(handle));
      } else if (const std::optional<Number>& rate = action_rates_[*item.action];
                 rate && !rate->IsZero()) {
        rewards_.EarnAtRate(item.structure, *rate, machine_.RunExactly(handle));
      }
    }
    for (const std::uint32_t action : taken_actions_) action_rates_[action].emplace();
    taken_actions_.clear();
  }

  const Network& network_;
  ModelData& model_;
  const StateLayout& layout_;
  Diagnostics& diagnostics_;

  Roots roots_;
  std::vector<Roots::Handle> first_handles_;  // By command.
  Roots::Handle first_reward_handle_ = 0;
  const GuardIndex commands_;
  const GuardIndex reward_items_;
  Machine machine_;
  Calculator calculator_;
  RewardSums rewards_;
  Explorer explorer_;

  // What holds in the current state.
  const Word* state_ = nullptr;
  std::vector<Group> groups_;
  std::vector<Group*> enabled_groups_;
  std::vector<std::uint32_t> holding_;
  std::vector<const Move*> chosen_;
  Number product_;                                   // Of the chosen moves' rates.
  std::vector<std::optional<Number>> action_rates_;  // Only for actions that earn rewards.
  std::vector<std::uint32_t> taken_actions_;
  std::vector<Word> written_;
};

}  // namespace

void BuildNetwork(Network network, const ModelLimits& limits, ModelData& model,
                  Diagnostics& diagnostics) {
  if (diagnostics.ok()) NetworkBuilder(network, limits, model, diagnostics).Run(limits);
  if (diagnostics.ok()) model.rules = KeepNetwork(std::move(network), model, diagnostics.source());
}

void ExtendNetwork(const Network& network, ModelData& model, Explorer::Visit visit,
                   Diagnostics& diagnostics) {
  NetworkBuilder(network, model.limits, model, diagnostics).Extend(visit);
}

}  // namespace whenabouts
