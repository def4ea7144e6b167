#pragma once

#include <cstddef>
#include <memory>

#include "core/filter/bracket.h"
#include "core/filter/problem.h"
#include "core/model/ctmc.h"

// The published method, kept beside the default one of core/envelope. Each window is cut into
// *cells*. An *interval MDP* then has a *layer* for each observation, in which a *scheduler*
// chooses the cell, and the chances of moving are known only as intervals that hold for all times
// in the cells (intervals.h). A *robust pass* bounds the value over all of these (robust_pass.h).
namespace whenabouts {

// The method holds dense matrices of probability intervals.
inline constexpr std::size_t kMaxImdpStates = 2048;

// The method of Badings, Volk, Junges, Stoelinga and Jansen, "CTMCs with Imprecisely Timed
// Observations" (TACAS 2024). Each step bounds the goal on an interval MDP over cells of the
// windows, then splits the cells that the best schedulers visit. `chain` and `problem` must outlive
// the result. The goal's weights are finite.
std::unique_ptr<Refiner> MakeImdpRefiner(const Ctmc& chain, const Problem& problem, Goal goal);

// UNIMPLEMENTED, naming what it is, if the problem has something that the paper does not cover.
absl::Status CheckImdpCovers(const Problem& problem);

}  // namespace whenabouts
