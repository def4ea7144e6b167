#include "core/model/state_space/reward_sums.h"

#include <utility>

#include "core/model/state_space/chain_builder.h"

namespace whenabouts {

RewardSums::RewardSums(ModelData& model, Diagnostics& diagnostics)
    : model_(model),
      diagnostics_(diagnostics),
      calculator_(diagnostics),
      sums_(2 * model.rewards.size()) {}

void RewardSums::EarnAtRate(std::size_t structure, const Number& rate, const Number& reward) {
  Number product;
  calculator_.Apply(Op::kMultiply, rate, reward, product);
  Add(2 * structure + 1, product);
}

void RewardSums::Add(std::size_t index, const Number& reward) {
  Number& sum = sums_[index];
  if (sum.IsZero()) {
    touched_.push_back(index);
    sum = reward;
  } else {
    calculator_.Apply(Op::kAdd, sum, reward, sum);
  }
}

void RewardSums::EndState() {
  for (const std::size_t index : touched_) {
    RewardStructure& rewards = model_.rewards[index / 2];
    AddReward(index % 2 == 0 ? rewards.state : rewards.transition, model_.chain.states(),
              std::exchange(sums_[index], {}).nearest(), diagnostics_);
  }
  touched_.clear();
}

}  // namespace whenabouts
