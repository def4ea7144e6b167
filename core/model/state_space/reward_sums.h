#pragma once

#include <cstddef>
#include <vector>

#include "core/model/expression/calculator.h"
#include "core/model/model_data.h"

namespace whenabouts {

// Adds up the rewards of one state exactly, since negative ones may cancel the others. The
// references must outlive this. Not thread-safe.
class RewardSums {
 public:
  RewardSums(ModelData& model, Diagnostics& diagnostics);

  void EarnInState(std::size_t structure, const Number& reward) { Add(2 * structure, reward); }
  void EarnAtRate(std::size_t structure, const Number& rate, const Number& reward);

  // Rounds the sums into the model, for the state whose row is being built, and starts anew.
  void EndState();

 private:
  void Add(std::size_t index, const Number& reward);

  ModelData& model_;
  Diagnostics& diagnostics_;
  Calculator calculator_;
  std::vector<Number> sums_;  // For each structure, the state's reward and then the transitions'.
  std::vector<std::size_t> touched_;
};

}  // namespace whenabouts
