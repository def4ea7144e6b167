#pragma once

#include <cstddef>

#include "core/transient/block.h"

namespace whenabouts::envelope {

// The degrees of the polynomials that interpolate a flow.
inline constexpr std::size_t kLowDegree = 3;
inline constexpr std::size_t kHighDegree = 7;

// The places in [0, 1] at which a polynomial interpolates, and what follows from them. They are the
// sixteenths nearest to Chebyshev's points, so that few transient matrices lead from each to the
// next. Every weight is off by at most two roundings. A plain value.
struct Nodes {
  Vector positions;
  Block to_controls;  // Column k weighs the values at the nodes into Bezier control k.
  Block to_slopes;    // Column j weighs them into the derivative at node j.
  // The polynomial is off by at most this times s (1 - s) times the largest derivative of the order
  // degree + 1.
  double error_per_derivative = 0;
  // It is at most this many times as large as at the nodes (Lebesgue's constant).
  double overshoot = 0;

  std::size_t degree() const { return positions.size() - 1; }
};

// For one of the two degrees. Thread-safe.
const Nodes& NodesOfDegree(std::size_t degree);

}  // namespace whenabouts::envelope
