#pragma once

#include <algorithm>
#include <cstddef>

#include "core/envelope/proof/claim.h"

namespace whenabouts::envelope {

// A claim, and how a sweep is to go about it. A *margin* says by how much a pair (g, m) agrees with
// the claim at a belief b; for the risk it is -b g / b m. A plain value.
struct PlannedClaim : Claim {
  double least_margin = 0;  // That of the best timing known.
  // Both from 0 to 1: how freely margins are spent, and how far a sampled margin is believed where
  // it exceeds the least one.
  double boldness = 0;
  double trust = 0;

  // The share of its margin that a vector may give up in a layer. The layers near the end matter
  // most in a chain that forgets, and none may take so much that those before it starve.
  double Share(std::size_t layer, std::size_t layers) const {
    return boldness / static_cast<double>(std::min(layer + 2, layers - layer + 2));
  }

  double Believed(double sampled_margin) const {
    const double margin = std::max(std::min(sampled_margin, least_margin), trust * sampled_margin);
    return std::clamp(margin, 0.0, 1.0);
  }

  // What a vector with this margin may give up in a layer with this share. Far from the optimum it
  // can afford more, since it will be dominated within a few layers.
  double Spendable(double share, double sampled_margin) const {
    constexpr double kFarShare = 0.6;
    constexpr double kFarInLeastMargins = 4;
    const double margin = Believed(sampled_margin);
    return share * margin + std::max(kFarShare * boldness - share, 0.0) *
                                std::max(margin - kFarInLeastMargins * least_margin, 0.0);
  }
};

}  // namespace whenabouts::envelope
