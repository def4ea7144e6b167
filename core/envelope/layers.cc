#include "core/envelope/layers.h"

#include <numeric>

namespace whenabouts {
namespace {

constexpr std::size_t kMaxSmallStates = 64;
// In expected jumps: the widest cell for a series, and the widest interval that a small model
// covers with such cells from the start.
constexpr double kMaxSeriesJumps = 6;
constexpr double kMaxJumpsToCover = 48;
constexpr double kFirstSeriesTail = 1e-7;
constexpr std::size_t kMinSeriesDegree = 4;
constexpr std::size_t kMaxSeriesDegree = 40;
constexpr std::size_t kSeriesDegreeStep = 3;

std::size_t SeriesDegree(double jumps) {
  std::size_t degree = 1;
  for (double term = jumps; degree < kMinSeriesDegree || term > kFirstSeriesTail;) {
    term *= jumps / static_cast<double>(++degree);
  }
  return degree;
}

}  // namespace

Layers::Layers(const Problem& problem, bool for_likelihood) : problem_(problem), cuts_{0} {
  const std::vector<Stage>& stages = problem.stages;
  for (std::size_t next = 1; next < stages.size(); ++next) {
    cuts_.push_back(std::midpoint(stages[next - 1].end(), stages[next].start()));
  }
  if (for_likelihood) cuts_.push_back(stages.back().end());
}

bool Layers::is_small() const { return problem_.states() <= kMaxSmallStates; }

double Layers::Jumps(const TimeInterval& times) const {
  return problem_.propagator.chain().rate() * (times.to - times.from);
}

Passage Layers::PassageOf(std::size_t layer, const Cell& cell) const {
  Passage passage{.before = cell.times.from - cuts_[layer],
                  .width = cell.times.to - cell.times.from,
                  .series_degree = cell.series_degree,
                  .chances = *problem_.stages[layer].chances};
  if (layer + 1 < cuts_.size()) passage.after = cuts_[layer + 1] - cell.times.to;
  return passage;
}

void Layers::Describe(std::size_t layer, std::span<const Cell> cells, Inputs& inputs) const {
  inputs.Add(static_cast<double>(cells.size()));
  for (const Cell& cell : cells) {
    const Passage passage = PassageOf(layer, cell);
    inputs.Add(passage.before);
    inputs.Add(passage.width);
    inputs.Add(passage.after.value_or(-1));
    inputs.Add(static_cast<double>(passage.series_degree));
  }
  inputs.Add(*problem_.stages[layer].chances);
}

void Layers::AppendCells(const TimeInterval& times, std::vector<Cell>& cells) const {
  const double jumps = Jumps(times);
  const double middle = std::midpoint(times.from, times.to);
  if (is_small() && jumps > 0 && jumps <= kMaxSeriesJumps) {
    cells.push_back({times, SeriesDegree(jumps)});
  } else if (is_small() && jumps > 0 && jumps <= kMaxJumpsToCover && times.from < middle &&
             middle < times.to) {
    AppendCells({times.from, middle}, cells);
    AppendCells({middle, times.to}, cells);
  } else {
    cells.push_back({times});
  }
}

Partition Layers::CoarsestPartition() const {
  Partition partition(size());
  for (std::size_t layer = 0; layer < size(); ++layer) {
    for (const TimeInterval& times : problem_.stages[layer].window) {
      AppendCells(times, partition[layer]);
    }
  }
  // A lone layer has only the last pair to take through, which is quicker backwards.
  for (Cell& cell : partition.front()) cell.forward = size() > 1 && !is_small();
  return partition;
}

std::vector<Cell> Layers::Sharpen(std::size_t layer, const Cell& cell) const {
  const double jumps = Jumps(cell.times);
  if (jumps == 0 || cell.series_degree >= kMaxSeriesDegree) return {};
  if (cell.series_degree > 0)
    return {{cell.times, cell.series_degree + kSeriesDegreeStep, cell.forward}};
  // A series costs a large model more than a few cubics, but only it vanishes as fast as the exact
  // curve does where windows touch.
  const Passage passage = PassageOf(layer, cell);
  const bool touches = passage.before == 0 || passage.after == 0.0;
  if (jumps <= kMaxSeriesJumps / (touches ? 2 : 8))
    return {{cell.times, SeriesDegree(jumps), cell.forward}};
  const double middle = std::midpoint(cell.times.from, cell.times.to);
  std::vector<Cell> halves;
  if (cell.times.from < middle && middle < cell.times.to) {
    AppendCells({cell.times.from, middle}, halves);
    AppendCells({middle, cell.times.to}, halves);
  }
  for (Cell& half : halves) half.forward = cell.forward;
  return halves;
}

absl::StatusOr<std::shared_ptr<const ControlMatrices>> Layers::Matrices(
    std::size_t layer, const Cell& cell, const WorkContext& context) const {
  Inputs inputs;
  Describe(layer, {&cell, 1}, inputs);
  return problem_.propagator.Cached<ControlMatrices>("controls", inputs.numbers, context, [&] {
    return ComputeControlMatrices(problem_.propagator, PassageOf(layer, cell), context);
  });
}

absl::StatusOr<std::shared_ptr<const RowCurves>> Layers::Rows(std::size_t layer, const Cell& cell,
                                                              const Enclosure& rows,
                                                              const WorkContext& context) const {
  const auto compute = [&] {
    return RowCurves::Enclose(problem_.propagator, PassageOf(layer, cell), rows, context);
  };
  // Only Enclose asks for any again.
  if (!cell.forward) {
    WHENABOUTS_ASSIGN(RowCurves curves, compute());
    return std::make_shared<const RowCurves>(std::move(curves));
  }
  Inputs inputs;
  Describe(layer, {&cell, 1}, inputs);
  inputs.Add(rows);
  return problem_.propagator.Cached<RowCurves>("rows", inputs.numbers, context, compute);
}

absl::StatusOr<Curves> Layers::Enclose(std::size_t layer, const Cell& cell, const Block& pairs,
                                       const WorkContext& context) const {
  WHENABOUTS_TRY(context.Check());
  if (is_small()) {
    WHENABOUTS_ASSIGN(const auto matrices, Matrices(layer, cell, context));
    return matrices->Apply(pairs);
  }
  if (cell.forward) {
    WHENABOUTS_ASSIGN(const auto rows, Rows(layer, cell, problem_.initial, context));
    return rows->Meet(pairs, problem_.initial.upper, context);
  }
  return EncloseCurves(problem_.propagator, Direction::kBackward, PassageOf(layer, cell), pairs,
                       context);
}

}  // namespace whenabouts
