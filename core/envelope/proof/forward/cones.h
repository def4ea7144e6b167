#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "core/base/work_context.h"
#include "core/envelope/proof/layers.h"

namespace whenabouts::envelope {

// Every belief is a non-negative combination of vectors that each lie between the two ends of one
// of these. A lower end may be negative in places.
using Cones = std::vector<Enclosure>;

// Makes the choices that NextCones leaves open. Every answer keeps the envelope valid: advice
// decides only how narrow it is. Implementations are thread-safe.
class ConeAdvisor {
 public:
  enum class Scope { kCell, kLayer };

  virtual ~ConeAdvisor() = default;

  // Cells to take the place of this one, whose remainders add the share `slack`; or none. `cells`
  // counts those that have come from the same first cell.
  virtual std::vector<Cell> Sharpen(std::size_t layer, const Cell& cell, double slack,
                                    std::size_t cells) const = 0;
  // The groups, each of which is joined into one, of the cones that a cell or the whole layer has
  // given. A cone's group is a number below that of the cones.
  virtual std::vector<std::size_t> Group(std::size_t layer, const Cones& cones,
                                         Scope scope) const = 0;
  virtual bool JoinsAll() const = 0;
  // Adds all that its answers about the layer depend on, beside their arguments.
  virtual void Describe(std::size_t layer, CacheKey& key) const = 0;
};

// A plain value.
struct ConesAndBox {
  Cones cones;
  Enclosure box;  // Of the beliefs themselves.
};

// Takes `cones` through the layer of a lone stage, whose `cells` have been checked. Thread-safe.
absl::StatusOr<ConesAndBox> NextCones(const Layers& layers, std::size_t layer,
                                      std::span<const Cell> cells, const Cones& cones,
                                      const ConeAdvisor& advisor, const WorkContext& context);

}  // namespace whenabouts::envelope
