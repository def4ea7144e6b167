#pragma once

#include <span>

#include "core/envelope/proof/curves/flow.h"
#include "core/envelope/search/planned_claim.h"
#include "core/transient/block.h"

// Judges whether curves lie near enough to the exact ones. Thread-safe.
namespace whenabouts::envelope {

// What a sweep may spend at one node. It keeps references to all that it is given.
struct SlackAllowance {
  const PlannedClaim& claim;
  double share;                     // Of each margin.
  const Block& beliefs;             // The samples at the node,
  std::span<const double> offsets;  // what each one's expectation may reach,
  const Block& later_beliefs;       // and the samples at the node that the hop leads to.

  // Whether the remainders take more than their share of some control's margin.
  bool IsExceededBy(const Curves& curves) const;
};

// Whether a remainder is as large as the magnitude in some state. The samples may all but ignore
// that state, but the earlier layers' remainders do not.
bool Swamps(double remainder, double magnitude, double largest_magnitude, double rounding);

}  // namespace whenabouts::envelope
