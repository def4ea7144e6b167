#include "core/model/actions/state_finder.h"

#include <algorithm>
#include <optional>

namespace whenabouts {

void StateFinder::Index() {
  const std::size_t states = model_.chain.states();
  if (!table_.Reserve(states, diagnostics_)) return;
  states_.reserve(states);
  for (StateIndex state = 0; state < states && diagnostics_.Continue(); ++state) {
    const StateIndex number = table_.Insert(model_.State(state), table_.Hash(model_.State(state)));
    if (number < states_.size()) {
      states_[number] = kAmbiguous;
    } else {
      states_.push_back(state);
    }
  }
}

StateIndex StateFinder::Find(const Word* state, StateIndex source) {
  if (std::equal(state, state + model_.layout.words(), model_.State(source))) return source;
  if (states_.empty()) Index();
  const std::optional<StateIndex> number = table_.Find(state);
  return number ? states_[*number] : kMissing;
}

}  // namespace whenabouts
