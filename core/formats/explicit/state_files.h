#pragma once

#include <cstddef>
#include <string_view>
#include <vector>

#include "core/model/diagnostics.h"
#include "core/model/model_data.h"

// The explicit files that describe a chain's `states` states.
namespace whenabouts {

// Reads a .sta file into the model's layout and states.
void ReadStateValues(std::string_view text, std::size_t states, ModelData& model,
                     Diagnostics& diagnostics);

// Reads a .lab file, after any .sta file. Returns the initial states.
std::vector<StateIndex> ReadLabels(std::string_view text, std::size_t states, ModelData& model,
                                   Diagnostics& diagnostics);

}  // namespace whenabouts
