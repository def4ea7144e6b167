#pragma once

#include <optional>
#include <vector>

#include "core/formats/dft/fault_tree.h"

namespace whenabouts::dft {

// Fills an empty model with the tree's chain and a label X_failed for each observed element. These
// must include the top. Without a list, all are observed and nothing is reduced. The model keeps a
// copy of the tree as its rules. Thread-safe.
void BuildTree(const FaultTree& tree, const std::optional<std::vector<ElementId>>& observed,
               const ModelLimits& limits, ModelData& model, Diagnostics& diagnostics);

}  // namespace whenabouts::dft
