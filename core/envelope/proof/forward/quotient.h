#pragma once

#include <span>

#include "core/envelope/proof/belief_box.h"

namespace whenabouts::envelope {

// Two functions of the state, whose expectations under a belief are to be divided.
struct Quotient {
  std::span<const double> numerator;
  std::span<const double> denominator;
};

// A bound in [0, 1] such that for all quotients and all beliefs b of the box
//
//     b numerator <= sign * bound * b denominator.
//
// If it finds none, it returns the end of [0, 1] that says nothing about a probability.
double BoundQuotients(const BeliefBox& box, std::span<const Quotient> quotients, double sign);

}  // namespace whenabouts::envelope
