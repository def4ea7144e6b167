#include "core/envelope/search/cone_plan.h"

#include <algorithm>
#include <cmath>

#include "core/envelope/search/partition.h"

namespace whenabouts::envelope {
namespace {

// Cones only ever widen, so the slack of all layers adds up.
constexpr double kMostSlackOfOne = 0.02;
constexpr double kMostSlackOfSeveral = 5e-3;
constexpr std::size_t kMostCones = 32;
// Cones times states, and that times a layer's cells: all wait in memory until they are joined.
constexpr std::size_t kMostNumbersOfCones = 1 << 17;
constexpr std::size_t kMostNumbersInALayer = 1 << 20;
// A fast clock that nothing observes would ask for any number.
constexpr std::size_t kMostCellsFromOne = 4;
// One such cell, as where the likelihood vanishes, would spoil the cones of all later layers.
constexpr double kRuinousSlack = 0.05;
constexpr std::size_t kMostCellsAgainstRuin = 12;
// The groups' radius falls as one over their number. Another cone pays while the radius is above
// this times that number, so that layers where beliefs spread widely get the most.
constexpr double kRadiusPerCone = 1.5e-3;
constexpr double kShareOfTheRadiusInACell = 0.3;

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
  if (layers.uses_matrices() || layers.problem().has_overlap) return 1;
  const std::size_t cells =
      std::ranges::max(CoarsestPartition(layers), {}, &std::vector<Cell>::size).size();
  const std::size_t numbers = std::min(kMostNumbersOfCones, kMostNumbersInALayer / cells);
  return std::clamp<std::size_t>(numbers / layers.problem().states(), 1, kMostCones);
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
  if (slack <= (JoinsAll() ? kMostSlackOfOne : kMostSlackOfSeveral)) return {};
  const bool is_ruinous = slack > kRuinousSlack && !JoinsAll();
  const bool has_room = cells < (is_ruinous ? kMostCellsAgainstRuin : kMostCellsFromOne);
  std::vector<Cell> parts = envelope::Sharpen(layers_, layer, {cell.times, cell.approximation});
  if (!has_room && (JoinsAll() || parts.size() > 1)) parts.clear();
  return parts;
}

Vector ConePlan::NextChances(std::size_t layer) const {
  Vector chances(layers_.problem().states(), 1);
  if (layer + 1 < layers_.size() && layers_[layer + 1].type == Slice::Type::kAlone) {
    const Stage& next = layers_.problem().stages[layers_[layer + 1].hops[0].stages[0]];
    next.Apply(Direction::kBackward, chances);
  }
  return chances;
}

// Each group's centre is the cone that lies farthest from the centres before.
std::vector<std::size_t> ConePlan::Group(std::size_t layer, const Cones& cones, Scope scope) const {
  const Vector chances = NextChances(layer);
  const double worth = kRadiusPerCone * (scope == Scope::kCell ? kShareOfTheRadiusInACell : 1);
  std::vector<std::size_t> groups(cones.size());
  Vector distances(cones.size(), kInfinity);
  for (std::size_t group = 0, centre = 0; group < most_cones_; ++group) {
    for (std::size_t index = 0; index < cones.size(); ++index) {
      const double distance = Distance(cones[centre], cones[index], chances);
      if (!(distance < distances[index])) continue;
      distances[index] = distance;
      groups[index] = group;
    }
    centre = std::ranges::max_element(distances) - distances.begin();
    if (distances[centre] <= worth * static_cast<double>(group + 1)) break;
  }
  return groups;
}

void ConePlan::Describe(std::size_t layer, CacheKey& key) const {
  key.Add(static_cast<double>(most_cones_));
  key.Add(layers_[layer].start());  // Halving a cell rounds as its times do.
  if (!JoinsAll()) key.Add(NextChances(layer));
}

}  // namespace whenabouts::envelope
