#include "core/envelope/search/partition.h"

#include <numeric>

namespace whenabouts::envelope {
namespace {

// In expected jumps: the widest cell for a series, and the widest interval that a small model
// covers with such cells from the start.
constexpr double kMaxSeriesJumps = 6;
constexpr double kMaxJumpsToCover = 48;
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

double Jumps(const Layers& layers, const TimeInterval& times) {
  return layers.problem().propagator.chain().rate() * (times.to - times.from);
}

void AppendCells(const Layers& layers, const TimeInterval& times, std::vector<Cell>& cells) {
  const double jumps = Jumps(layers, times);
  const double middle = std::midpoint(times.from, times.to);
  if (layers.is_small() && jumps > 0 && jumps <= kMaxSeriesJumps) {
    cells.push_back({times, SeriesDegree(jumps)});
  } else if (layers.is_small() && jumps > 0 && jumps <= kMaxJumpsToCover && times.from < middle &&
             middle < times.to) {
    AppendCells(layers, {times.from, middle}, cells);
    AppendCells(layers, {middle, times.to}, cells);
  } else {
    cells.push_back({times});
  }
}

}  // namespace

Partition CoarsestPartition(const Layers& layers) {
  Partition partition(layers.size());
  for (std::size_t layer = 0; layer < layers.size(); ++layer) {
    if (layers.IsCrowded(layer)) continue;
    for (const TimeInterval& times : layers[layer].window)
      AppendCells(layers, times, partition[layer]);
  }
  // A lone layer has only the last pair to take through, which is quicker backwards.
  for (Cell& cell : partition.front())
    cell.forward = layers.size() > 1 && !layers.is_small() && layers.HasOneFirstBelief();
  return partition;
}

std::vector<Cell> Sharpen(const Layers& layers, std::size_t layer, const Cell& cell) {
  const double jumps = Jumps(layers, cell.times);
  if (jumps == 0 || cell.series_degree > kLastDegreeToRaise) return {};
  if (cell.series_degree > 0)
    return {{cell.times, cell.series_degree + kSeriesDegreeStep, cell.forward}};
  // A series costs a large model more than a few cubics, but only it vanishes as fast as the exact
  // curve does where windows touch.
  const auto [from, to] = layers.CutsAround(layer);
  const bool open_end = layer + 1 == layers.size() && !layers.for_likelihood();
  const bool touches = cell.times.from == from || (cell.times.to == to && !open_end);
  if (jumps <= kMaxSeriesJumps / (touches ? 2 : 8))
    return {{cell.times, SeriesDegree(jumps), cell.forward}};
  const double middle = std::midpoint(cell.times.from, cell.times.to);
  std::vector<Cell> halves;
  if (cell.times.from < middle && middle < cell.times.to) {
    AppendCells(layers, {cell.times.from, middle}, halves);
    AppendCells(layers, {middle, cell.times.to}, halves);
  }
  for (Cell& half : halves) half.forward = cell.forward;
  return halves;
}

}  // namespace whenabouts::envelope
