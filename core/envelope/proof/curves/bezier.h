#pragma once

#include <cstddef>
#include <span>
#include <utility>

#include "core/envelope/proof/curves/flow.h"
#include "core/transient/block.h"

// A *piece* is one Bezier curve: a block with one pair for each control.
namespace whenabouts::envelope {

// The curve of the pair with this index.
Block PieceOf(const Curves& curves, std::size_t pair);

// The pieces over [0, 1/2] and [1/2, 1], rounded up. They share their middle, and their outer ends
// are exactly those of `piece`: a higher end lowers an apex, which would then no longer cover the
// half together with the end that the caller already has.
std::pair<Block, Block> Halve(Block piece);

// The middle control of a quadratic curve that has the same ends and lies above the piece, whose
// degree is at least 2.
Block Apex(const Block& piece);

// Whether some component's magnitude is 0 at an end of the piece only. Its apex cannot follow that
// closely, however short the piece.
bool VanishesAtAnEnd(const Block& piece);

// The Bernstein polynomials of `degree` at `position`.
Vector BernsteinWeights(std::size_t degree, double position);

}  // namespace whenabouts::envelope
