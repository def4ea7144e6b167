#include "core/envelope/proof/layers.h"

#include <numeric>
#include <utility>

#include "core/base/status_macros.h"

namespace whenabouts::envelope {
namespace {

constexpr std::size_t kMostStatesAlwaysWithMatrices = 16;
constexpr std::size_t kMostStatesWithMatrices = 64;
constexpr std::size_t kLeastStagesWorthMatrices = 8;

absl::Status BrokenCells() {
  return absl::InternalError("the cells of a window do not make it up");
}

bool IsOffered(const Approximation& approximation) {
  const std::size_t degree = approximation.degree;
  return approximation.is_series ? degree >= 2 && degree <= kMaxSeriesDegree
                                 : degree == kLowDegree || degree == kHighDegree;
}

}  // namespace

absl::StatusOr<Layers> Layers::Create(const Problem& problem, bool for_likelihood,
                                      std::span<const double> cuts, const WorkContext& context) {
  WHENABOUTS_ASSIGN(Timeline timeline, MakeTimeline(problem, cuts, context));
  return Layers(problem, for_likelihood, std::move(timeline));
}

// Only a lone stage's layer reaches beyond its slice.
Layers::Layers(const Problem& problem, bool for_likelihood, Timeline timeline)
    : problem_(&problem), for_likelihood_(for_likelihood), timeline_(std::move(timeline)) {
  const std::vector<Slice>& slices = timeline_.slices;
  cuts_.push_back(problem.start.at_first_stage ? slices.front().start() : 0);
  for (std::size_t next = 1; next < slices.size(); ++next) {
    const double end = slices[next - 1].end();
    const double start = slices[next].start();
    if (slices[next - 1].type != Slice::Type::kAlone) {
      cuts_.push_back(end);
    } else {
      cuts_.push_back(slices[next].type == Slice::Type::kAlone ? std::midpoint(end, start) : start);
    }
  }
  cuts_.push_back(slices.back().end());
}

bool Layers::uses_matrices() const {
  const bool is_long =
      problem_->has_overlap || problem_->stages.size() >= kLeastStagesWorthMatrices;
  return problem_->states() <= (is_long ? kMostStatesWithMatrices : kMostStatesAlwaysWithMatrices);
}

bool Layers::HasOneFirstBelief() const {
  return !problem_->start.is_choice && (*this)[0].type == Slice::Type::kAlone;
}

bool Layers::MakeUp(std::size_t layer, std::span<const Cell> cells) const {
  auto cell = cells.begin();
  for (const TimeInterval& interval : (*this)[layer].window) {
    double reached = interval.from;
    do {
      if (cell == cells.end() || cell->times.from != reached || !(cell->times.to >= reached) ||
          !IsOffered(cell->approximation) ||
          (cell->forward && (layer > 0 || !HasOneFirstBelief()))) {
        return false;
      }
      reached = (cell++)->times.to;
    } while (reached < interval.to);
    if (reached != interval.to) return false;
  }
  return cell == cells.end();
}

absl::Status Layers::CheckCells(std::size_t layer, const Partition& partition) const {
  if (partition.size() != size()) return BrokenCells();
  return IsCrowded(layer) || MakeUp(layer, partition[layer]) ? absl::OkStatus() : BrokenCells();
}

absl::Status Layers::ReplaceCell(std::size_t layer, std::size_t index, std::span<const Cell> parts,
                                 std::vector<Cell>& cells) const {
  const TimeInterval times = cells[index].times;
  // The cells before and after it may have been enclosed, so its parts must stay inside it.
  if (parts.empty() || parts.front().times.from != times.from ||
      parts.back().times.to != times.to) {
    return BrokenCells();
  }
  cells.insert(cells.erase(cells.begin() + static_cast<std::ptrdiff_t>(index)), parts.begin(),
               parts.end());
  return MakeUp(layer, cells) ? absl::OkStatus() : BrokenCells();
}

Passage Layers::PassageOf(std::size_t layer, const Hop& hop, const Cell& cell) const {
  const Stage& stage = problem_->stages[hop.stages[0]];
  Passage passage{.before = cell.times.from - cuts_[layer],
                  .width = cell.times.to - cell.times.from,
                  .approximation = cell.approximation,
                  .chances = *stage.chances,
                  .moves = stage.moves,
                  .opens = hop.opens};
  if (for_likelihood_ || !hop.closes) passage.after = cuts_[layer + 1] - cell.times.to;
  return passage;
}

void Layers::Describe(std::size_t layer, std::span<const Cell> cells, CacheKey& key) const {
  Describe(layer, (*this)[layer].hops[0], cells, key);
}

void Layers::Describe(std::size_t layer, const Hop& hop, std::span<const Cell> cells,
                      CacheKey& key) const {
  key.Add(static_cast<double>(cells.size()));
  for (const Cell& cell : cells) {
    const Passage passage = PassageOf(layer, hop, cell);
    key.Add(passage.opens ? -1 : passage.before);
    key.Add(passage.width);
    key.Add(passage.after.value_or(-1));
    key.Add(static_cast<double>(passage.approximation.DegreeOf(Part::kBefore)));
    key.Add(static_cast<double>(passage.approximation.DegreeOf(Part::kAfter)));
    key.Add(passage.approximation.is_series ? 1 : 0);
  }
  key.Add(problem_->stages[hop.stages[0]]);
}

absl::StatusOr<std::shared_ptr<const ControlMatrices>> Layers::Matrices(
    std::size_t layer, const Hop& hop, const Cell& cell, const WorkContext& context) const {
  CacheKey key;
  Describe(layer, hop, {&cell, 1}, key);
  return problem_->propagator.Cached<ControlMatrices>("controls", key.numbers, context, [&] {
    return ComputeControlMatrices(problem_->propagator, PassageOf(layer, hop, cell), context);
  });
}

absl::StatusOr<std::shared_ptr<const RowCurves>> Layers::Rows(std::size_t layer, const Hop& hop,
                                                              const Cell& cell,
                                                              const Enclosure& rows,
                                                              const WorkContext& context) const {
  const auto compute = [&] {
    return RowCurves::Enclose(problem_->propagator, PassageOf(layer, hop, cell), rows, context);
  };
  // Only Enclose asks for any again.
  if (!cell.forward) {
    WHENABOUTS_ASSIGN(RowCurves curves, compute());
    return std::make_shared<const RowCurves>(std::move(curves));
  }
  CacheKey key;
  Describe(layer, hop, {&cell, 1}, key);
  key.Add(rows);
  return problem_->propagator.Cached<RowCurves>("rows", key.numbers, context, compute);
}

absl::StatusOr<Curves> Layers::Enclose(std::size_t layer, const Hop& hop, const Cell& cell,
                                       const Block& pairs, const WorkContext& context) const {
  WHENABOUTS_TRY(context.Check());
  if (uses_matrices()) {
    WHENABOUTS_ASSIGN(const auto matrices, Matrices(layer, hop, cell, context));
    return matrices->Apply(pairs);
  }
  if (cell.forward) {
    const Enclosure& initial = problem_->start.chances;
    WHENABOUTS_ASSIGN(const auto rows, Rows(layer, hop, cell, initial, context));
    return rows->Meet(pairs, initial.upper, context);
  }
  return EncloseCurves(problem_->propagator, Direction::kBackward, PassageOf(layer, hop, cell),
                       pairs, context);
}

}  // namespace whenabouts::envelope
