#pragma once

#include <cstddef>

#include "core/transient/step_matrix.h"

// Loops over panels (core/transient/kernels.h) whose lanes belong to different histories, compiled
// for several instruction sets and chosen at run time. A panel has `width` lanes: 2 or kPanelWidth.
// They own nothing, and are thread-safe as long as outputs do not overlap.
namespace whenabouts::fit {

// Adds each lane of `panel`, times its own weight, to `sum`.
void AddWeightedLanes(std::size_t width, std::size_t states, const double* weights,
                      const double* panel, double* sum);

// Adds to each entry of the matrix, in `by_entry`, its row of `left` times its column of `right`,
// summed over the lanes.
void AddOuterProducts(std::size_t width, const StepMatrix& matrix, const double* left,
                      const double* right, double* by_entry);

}  // namespace whenabouts::fit
