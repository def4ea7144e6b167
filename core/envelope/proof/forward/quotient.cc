#include "core/envelope/proof/forward/quotient.h"

#include <algorithm>
#include <cmath>

#include "core/envelope/proof/pairs.h"
#include "core/transient/kernels.h"

namespace whenabouts::envelope {
namespace {

constexpr int kMaxRatioSteps = 12;
constexpr double kRatioOvershoot = 1e-9;

}  // namespace

// Dinkelbach's steps propose the bound, and only the test decides.
double BoundQuotients(const BeliefBox& box, std::span<const Quotient> quotients, double sign) {
  const double nothing = sign > 0 ? 1 : 0;
  double bound = 1 - nothing;
  Vector excess(box.lower().size());
  Vector belief(excess.size());
  int steps = 0;
  // Each quotient holds on one interval of bounds, so only rounding could ask for more moves.
  std::size_t moves_left = kMaxRatioSteps * quotients.size();
  // A move of the bound could break a quotient with negative entries, so all are checked again.
  for (std::size_t index = 0, holding = 0; holding < quotients.size();) {
    const auto& [numerator, denominator] = quotients[index];
    for (std::size_t state = 0; state < excess.size(); ++state) {
      const double allowed = sign * bound * denominator[state];
      excess[state] = numerator[state] - allowed +
                      Roundings(2) * (std::abs(numerator[state]) + std::abs(allowed));
    }
    if (box.Maximum(excess, belief) <= 0) {
      ++holding;
      steps = 0;
      // The ends of a cell are the likeliest extremes, and lie next to each other this way round.
      index = (index + quotients.size() - 1) % quotients.size();
      continue;
    }
    const double mass = Dot(belief, denominator);
    if (++steps > kMaxRatioSteps || moves_left-- == 0 || !(mass > 0)) return nothing;
    const double reached = std::max(Dot(belief, numerator) / mass, sign * bound) * sign;
    bound = reached * (1 + sign * kRatioOvershoot * std::pow(4, steps));
    if (sign > 0) bound = std::max(bound, kSmallestMagnitude);
    if (sign > 0 ? bound >= 1 : bound < kSmallestMagnitude) return nothing;
    holding = 0;
  }
  return bound;
}

}  // namespace whenabouts::envelope
