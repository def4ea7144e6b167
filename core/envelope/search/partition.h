#pragma once

#include <cstddef>
#include <vector>

#include "core/envelope/proof/layers.h"

// Chooses the cells of each window. Thread-safe.
namespace whenabouts::envelope {

Partition CoarsestPartition(const Layers& layers);
// Whether a layer with so many cells may have more.
bool HasRoomToSharpen(const Layers& layers, std::size_t layer, std::size_t cells);
// Cells that make up `cell` with a smaller remainder, or none if there are no such.
std::vector<Cell> Sharpen(const Layers& layers, std::size_t layer, const Cell& cell);

}  // namespace whenabouts::envelope
