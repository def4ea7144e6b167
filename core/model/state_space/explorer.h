#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "absl/functional/function_ref.h"
#include "core/model/state_space/chain_builder.h"
#include "core/model/state_space/state_table.h"

// Finds a model's reachable states, and builds its chain. A state is *packed* into words, in which
// the *layout* gives each variable its bits (state_layout.h). To *expand* a state is to list its
// successors and their rates. A *network* is the guarded commands that do so for PRISM and JANI
// (network.h). Formats that list their states go straight to chain_builder.h.
namespace whenabouts {

// Builds the reachable chain breadth first, whatever the format: a callback names each state's
// successors. Initial states come first. The references must outlive this. Not thread-safe.
class Explorer {
 public:
  using Expand = absl::FunctionRef<void(const Word* state)>;
  using Visit = absl::FunctionRef<void(StateIndex index, const Word* state, Explorer& explorer)>;

  // The model's layout and reward names must be complete.
  Explorer(ModelData& model, const ModelLimits& limits, Diagnostics& diagnostics);

  // Before Run. The probabilities must add up to 1. States that Include adds instead are initial
  // without a probability: any of them may be the start.
  void AddInitial(const Word* state, Traced probability);

  // Calls `expand` once for each reachable state, in order, and fills the model's chain and states.
  void Run(Expand expand);

  // Instead of both, for a finished model, whose states keep their numbers. Visits each state in
  // order once it has its row. `visit` may include more, which are expanded and visited in turn.
  void Extend(Expand expand, Visit visit);
  // Returns the state's number, which is meaningless after an error.
  StateIndex Include(const Word* state);
  std::size_t states() const { return table_.size(); }

  // For `expand`: adds a transition of finite, positive rate, and returns its target for the caller
  // to fill in before the next call.
  Word* AddSuccessor(Traced rate) {
    if (batch_size_ == batch_rates_.size()) NumberBatch();
    batch_rates_[batch_size_] = rate;
    return batch_.data() + batch_size_++ * words_;
  }

 private:
  void NumberBatch();
  void AddRow(Expand expand);

  ModelData& model_;
  Diagnostics& diagnostics_;
  const std::size_t words_;
  ChainBuilder builder_;
  StateTable table_;
  std::vector<Traced> initial_probabilities_;
  std::vector<Word> source_;
  std::size_t branches_ = 0;  // Of the state that is being expanded.

  std::size_t batch_size_ = 0;
  std::vector<Word> batch_;
  std::vector<Traced> batch_rates_;
  std::vector<std::uint32_t> batch_hashes_;
};

}  // namespace whenabouts
