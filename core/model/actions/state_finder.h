#pragma once

#include <vector>

#include "core/model/model_data.h"
#include "core/model/state_space/state_table.h"

namespace whenabouts {

// Finds a built model's states by their variables. It indexes them when first needed. The
// references must outlive this. Not thread-safe.
class StateFinder {
 public:
  static constexpr StateIndex kMissing = ~StateIndex{0};
  static constexpr StateIndex kAmbiguous = kMissing - 1;  // A .sta file may repeat values.

  StateFinder(const ModelData& model, Diagnostics& diagnostics)
      : model_(model), diagnostics_(diagnostics), table_(model.layout.words()) {}

  // `source` itself if it has these variables. Meaningless after an interruption.
  StateIndex Find(const Word* state, StateIndex source);

 private:
  void Index();

  const ModelData& model_;
  Diagnostics& diagnostics_;
  StateTable table_;
  std::vector<StateIndex> states_;  // By their numbers in the table.
};

}  // namespace whenabouts
