#include "core/envelope/search/partition.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace whenabouts::envelope {
namespace {

// In expected jumps: the widest cell for a series, and the widest interval that a small model
// covers with such cells from the start.
constexpr double kMaxSeriesJumps = 6;
constexpr double kMaxJumpsToCover = 48;
// The same for an interpolated cell at a cut, and for a cubic anywhere.
constexpr double kJumpsAtACut = 13;
constexpr double kJumpsForLowDegree = 1;
// A cell may be this many times as wide as it is far from a cut.
constexpr double kWidthPerLead = 3;
// A flow that has run for this many widths of a cell starts as a cubic.
constexpr double kLeadsInWidthsForLowDegree = 3;
constexpr std::size_t kMaxCellsPerLayer = 512;
constexpr double kFirstSeriesTail = 1e-7;
constexpr std::size_t kMinSeriesDegree = 4;
constexpr std::size_t kLastDegreeToRaise = 39;
constexpr std::size_t kSeriesDegreeStep = 3;

std::size_t SeriesDegree(double jumps) {
  std::size_t degree = 1;
  for (double term = jumps; degree < kMinSeriesDegree || term > kFirstSeriesTail;) {
    term *= jumps / static_cast<double>(++degree);
  }
  return degree;
}

double Jumps(const Layers& layers, double duration) {
  return layers.problem().propagator.chain().rate() * duration;
}

// In expected jumps: how long each flow has run when it comes to `times`. A flow that the layer
// lacks has had for ever.
std::pair<double, double> Leads(const Layers& layers, std::size_t layer,
                                const TimeInterval& times) {
  const auto [from, to] = layers.CutsAround(layer);
  const bool open_start = layer == 0 && layers.problem().start.at_first_stage;
  const bool open_end = layer + 1 == layers.size() && !layers.for_likelihood();
  return {open_start ? kInfinity : Jumps(layers, times.from - from),
          open_end ? kInfinity : Jumps(layers, to - times.to)};
}

void AppendSeriesCells(const Layers& layers, const TimeInterval& times, std::vector<Cell>& cells) {
  const double jumps = Jumps(layers, times.to - times.from);
  const double middle = std::midpoint(times.from, times.to);
  if (jumps <= kMaxSeriesJumps) {
    cells.push_back({times, {SeriesDegree(jumps), true}});
  } else if (times.from < middle && middle < times.to) {
    AppendSeriesCells(layers, {times.from, middle}, cells);
    AppendSeriesCells(layers, {middle, times.to}, cells);
  } else {
    cells.push_back({times});
  }
}

// Near one cut, the flow from the other has long been running, and is smooth.
Cell CellOfHighDegree(const Layers& layers, std::size_t layer, const TimeInterval& times) {
  const auto [before, after] = Leads(layers, layer, times);
  Cell cell{times, {kHighDegree}};
  if (std::isfinite(before + after) &&
      std::max(before, after) >=
          kLeadsInWidthsForLowDegree * Jumps(layers, times.to - times.from)) {
    cell.approximation.cubic = before > after ? Part::kBefore : Part::kAfter;
  }
  return cell;
}

// A flow's fast modes die away as it runs, so cells may grow with their distance from the cuts.
void AppendGradedCells(const Layers& layers, std::size_t layer, const TimeInterval& times,
                       std::vector<Cell>& cells) {
  const double jumps = Jumps(layers, times.to - times.from);
  const auto [before, after] = Leads(layers, layer, times);
  Vector ends = {times.from, times.to};
  for (double share = 1; share * jumps > kJumpsAtACut;) {
    const double width = jumps * std::exchange(share, share / (kWidthPerLead + 1));
    if (width > kWidthPerLead * before) ends.push_back(std::lerp(times.from, times.to, share));
    if (width > kWidthPerLead * after) ends.push_back(std::lerp(times.to, times.from, share));
  }
  std::ranges::sort(ends);
  ends.erase(std::unique(ends.begin() + 1, ends.end()), ends.end());
  for (std::size_t index = 1; index < ends.size(); ++index) {
    const TimeInterval part = {ends[index - 1], ends[index]};
    if (part.from == part.to && jumps > 0) continue;
    const auto [own_before, own_after] = Leads(layers, layer, part);
    const bool is_smooth = Jumps(layers, part.to - part.from) <=
                           std::max(kJumpsForLowDegree, std::min(own_before, own_after));
    cells.push_back(is_smooth ? Cell{part} : CellOfHighDegree(layers, layer, part));
  }
}

}  // namespace

Partition CoarsestPartition(const Layers& layers) {
  Partition partition(layers.size());
  for (std::size_t layer = 0; layer < layers.size(); ++layer) {
    if (layers.IsCrowded(layer)) continue;
    for (const TimeInterval& times : layers[layer].window) {
      const double jumps = Jumps(layers, times.to - times.from);
      if (layers.uses_matrices() && jumps > 0 && jumps <= kMaxJumpsToCover) {
        AppendSeriesCells(layers, times, partition[layer]);
      } else {
        AppendGradedCells(layers, layer, times, partition[layer]);
      }
    }
  }
  // A lone layer has only the last pair to take through, which is quicker backwards.
  for (Cell& cell : partition.front())
    cell.forward = layers.size() > 1 && !layers.uses_matrices() && layers.HasOneFirstBelief();
  return partition;
}

bool HasRoomToSharpen(const Layers& layers, std::size_t layer, std::size_t cells) {
  return cells < kMaxCellsPerLayer + layers[layer].window.size();
}

std::vector<Cell> Sharpen(const Layers& layers, std::size_t layer, const Cell& cell) {
  const auto& [times, approximation, forward] = cell;
  const double jumps = Jumps(layers, times.to - times.from);
  if (jumps == 0 || approximation.degree > kLastDegreeToRaise) return {};
  if (approximation.is_series) {
    return {{times, {approximation.degree + kSeriesDegreeStep, true}, forward}};
  }
  if (approximation.degree == kLowDegree || approximation.cubic) {
    return {{times, {kHighDegree}, forward}};
  }
  // A fast part of the model that nothing observes blurs forward curves only.
  if (forward) return {{times, approximation}};
  // A series costs more, but only it vanishes as fast as the exact curve does where windows touch.
  const auto [before, after] = Leads(layers, layer, times);
  if (jumps <= kMaxSeriesJumps / (std::min(before, after) == 0 ? 2 : 8)) {
    return {{times, {SeriesDegree(jumps), true}}};
  }
  const double middle = std::midpoint(times.from, times.to);
  if (!(times.from < middle && middle < times.to)) return {};
  return {CellOfHighDegree(layers, layer, {times.from, middle}),
          CellOfHighDegree(layers, layer, {middle, times.to})};
}

}  // namespace whenabouts::envelope
