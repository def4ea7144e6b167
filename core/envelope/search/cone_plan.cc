#include "core/envelope/search/cone_plan.h"

#include <algorithm>
#include <cmath>

#include "core/envelope/search/partition.h"

namespace whenabouts::envelope {
namespace {

// Cones only ever widen, so the slack of all layers adds up.
constexpr double kMostSlackOfOne = 0.02;
constexpr double kMostSlackOfSeveral = 1e-3;
constexpr std::size_t kMostCones = 16;
// Each control has a cone until they are joined.
constexpr std::size_t kMostStatesForSeveral = 1 << 15;
// A fast clock that nothing observes would ask for any number.
constexpr std::size_t kMostCellsFromOne = 4;
// The least distance worth another cone.
constexpr double kLeastDistance = 5e-4;

// From 0 to 1. It also compares the parts that the next observation would leave, which may be all
// that remains of the two.
double Distance(const Enclosure& left, const Enclosure& right, const Vector& chances) {
  double apart = 0;
  double mass = 0;
  double seen_apart = 0;
  double seen_mass = kUnderflow;
  for (std::size_t state = 0; state < chances.size(); ++state) {
    const double difference = std::abs(left.upper[state] - right.upper[state]);
    const double sum = left.upper[state] + right.upper[state];
    apart += difference;
    mass += sum;
    seen_apart += chances[state] * difference;
    seen_mass += chances[state] * sum;
  }
  return std::max(apart / mass, seen_apart / seen_mass);
}

}  // namespace

std::size_t ConePlan::Affordable(const Layers& layers) {
  const bool is_worth_it = !layers.uses_matrices() && !layers.problem().has_overlap &&
                           layers.problem().states() <= kMostStatesForSeveral;
  return is_worth_it ? kMostCones : 1;
}

// One cone is wide anyway. If a window has several cells, their flows are mostly either all but
// straight or in need of a series.
Partition ConePlan::FirstCells() const {
  Partition partition = CoarsestPartition(layers_);
  for (std::size_t layer = 1; layer < partition.size() && JoinsAll(); ++layer) {
    if (partition[layer].size() <= layers_[layer].window.size()) continue;
    for (Cell& cell : partition[layer]) {
      if (!cell.approximation.is_series) cell.approximation.degree = kLowDegree;
    }
  }
  return partition;
}

std::vector<Cell> ConePlan::Sharpen(std::size_t layer, const Cell& cell, double slack,
                                    std::size_t cells) const {
  if (slack <= (JoinsAll() ? kMostSlackOfOne : kMostSlackOfSeveral) || cells >= kMostCellsFromOne)
    return {};
  return envelope::Sharpen(layers_, layer, {cell.times, cell.approximation});
}

Vector ConePlan::NextChances(std::size_t layer) const {
  Vector chances(layers_.problem().states(), 1);
  if (layer + 1 < layers_.size() && layers_[layer + 1].type == Slice::Type::kAlone) {
    const Stage& next = layers_.problem().stages[layers_[layer + 1].hops[0].stages[0]];
    next.Apply(Direction::kBackward, chances);
  }
  return chances;
}

// Neighbours join while they stay near the first of their run, as near as the cones allow.
std::vector<bool> ConePlan::Join(std::size_t layer, const Cones& cones) const {
  const Vector chances = NextChances(layer);
  std::vector<bool> joins(cones.size());
  for (double allowed = kLeastDistance;; allowed *= 1.25) {
    std::size_t runs = 1;
    for (std::size_t first = 0, index = 1; index < cones.size() && runs <= most_cones_; ++index) {
      joins[index] = !(Distance(cones[first], cones[index], chances) > allowed);
      if (joins[index]) continue;
      first = index;
      ++runs;
    }
    if (runs <= most_cones_) return joins;
  }
}

void ConePlan::Describe(std::size_t layer, CacheKey& key) const {
  key.Add(static_cast<double>(most_cones_));
  if (!JoinsAll()) key.Add(NextChances(layer));
}

}  // namespace whenabouts::envelope
