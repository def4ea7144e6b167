#pragma once

#include <cstddef>
#include <vector>

#include "core/envelope/proof/forward/cones.h"

namespace whenabouts::envelope {

// Advises a forward envelope that may carry up to `most_cones` from one layer to the next. Its work
// grows with their number. Immutable, and so thread-safe; `layers` must outlive it.
class ConePlan final : public ConeAdvisor {
 public:
  ConePlan(const Layers& layers, std::size_t most_cones)
      : layers_(layers), most_cones_(most_cones) {}

  // The most cones that are worth carrying, and that there is room for.
  static std::size_t Affordable(const Layers& layers);
  Partition FirstCells() const;

  std::vector<Cell> Sharpen(std::size_t layer, const Cell& cell, double slack,
                            std::size_t cells) const override;
  std::vector<std::size_t> Group(std::size_t layer, const Cones& cones, Scope scope) const override;
  bool JoinsAll() const override { return most_cones_ == 1; }
  void Describe(std::size_t layer, CacheKey& key) const override;

 private:
  Vector NextChances(std::size_t layer) const;

  const Layers& layers_;
  const std::size_t most_cones_;
};

}  // namespace whenabouts::envelope
