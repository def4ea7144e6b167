#pragma once

#include <algorithm>
#include <cstddef>

#include "core/envelope/proof/pairs.h"
#include "core/filter/bracket.h"

namespace whenabouts::envelope {

// The proposition that no timing's value passes `level`. A plain value.
struct Claim {
  Goal goal;
  double level = 0;

  // The pair that stands for the claim after the last layer. The risk passes the level exactly
  // where the expectation of its value is positive.
  Block Terminal(std::size_t states) const {
    Block pair(states, 2);
    for (std::size_t state = 0; state < states; ++state) {
      if (goal.is_likelihood()) {
        pair[0][state] = goal.sign;
        pair[1][state] = 1;
        continue;
      }
      const double weight = goal.WeightsTowards(goal.sign)[state];
      const double scale = std::ldexp(1.0, -std::ilogb(std::max(level, kSmallestMagnitude)));
      pair[0][state] = goal.sign * (weight - level) * scale;
      pair[1][state] = (weight + level) * scale;
    }
    Raise(Roundings(1), pair);
    return pair;
  }
};

}  // namespace whenabouts::envelope
