#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "core/model/ctmc.h"
#include "core/transient/block.h"
#include "core/transient/enclosure.h"

namespace whenabouts::envelope {

// The distributions that lie between two vectors; at least one does. Immutable, and so thread-safe.
class BeliefBox {
 public:
  explicit BeliefBox(Enclosure bounds);

  const Vector& lower() const { return bounds_.lower; }
  const Vector& upper() const { return bounds_.upper; }
  // The states that can have a positive probability.
  const std::vector<StateIndex>& support() const { return support_; }

  // At least the largest expectation of `values`. If `belief` is not empty, it receives a
  // distribution that about attains that.
  double Maximum(std::span<const double> values, std::span<double> belief = {}) const;

 private:
  Enclosure bounds_;
  std::vector<StateIndex> support_;
  double free_mass_ = 1;  // What the lower bounds leave.
};

// Narrows `bounds` to what `other` allows too. Where that is nothing, no belief lies in both, and
// any box will do.
void Intersect(const Enclosure& other, Enclosure& bounds);

}  // namespace whenabouts::envelope
