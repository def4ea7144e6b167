#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "core/base/work_context.h"
#include "core/envelope/proof/curves/control_matrices.h"
#include "core/envelope/proof/curves/joint.h"
#include "core/envelope/proof/curves/row_curves.h"
#include "core/filter/forward_pass.h"
#include "core/filter/timeline.h"

namespace whenabouts::envelope {

// Control matrices take a radius of 0 for a structural zero. Any other is at least the square of
// the smallest magnitude over Binomial(2 * degree, degree), which above this degree would
// underflow.
inline constexpr std::size_t kMaxSeriesDegree = 47;

// A part of a slice, and how the curves over it are enclosed.
struct Cell {
  TimeInterval times;
  Approximation approximation;
  // In the first layer only: whether the initial distribution is taken forwards to meet the pairs.
  bool forward = false;
};

// By layer. A crowded one has no cells: its hops are enclosed jointly, over the whole slice.
using Partition = std::vector<std::vector<Cell>>;

// Cuts time between every two slices of the timeline. Layer i leads from one cut to the next, and
// depends only on the stages that are placed in slice i. Immutable, and so thread-safe; `problem`
// must outlive it.
class Layers {
 public:
  // The risk is taken at the last observation, so a hop that closes ends there. The likelihood is
  // the same at any later time. `cuts` and the errors are as for MakeTimeline.
  static absl::StatusOr<Layers> Create(const Problem& problem, bool for_likelihood,
                                       std::span<const double> cuts, const WorkContext& context);

  const Problem& problem() const { return *problem_; }
  bool for_likelihood() const { return for_likelihood_; }
  const Timeline& timeline() const { return timeline_; }
  std::size_t size() const { return timeline_.slices.size(); }
  const Slice& operator[](std::size_t layer) const { return timeline_.slices[layer]; }
  bool IsCrowded(std::size_t layer) const { return (*this)[layer].type == Slice::Type::kCrowded; }
  std::size_t NodesBefore(std::size_t layer) const {
    return layer == 0 ? 1 : (*this)[layer - 1].nodes_after;
  }
  TimeInterval CutsAround(std::size_t layer) const { return {cuts_[layer], cuts_[layer + 1]}; }
  // Whether control matrices pay: the model is small, and the evidence not short beside it.
  bool uses_matrices() const;
  // Whether the first layer's cells may be taken forwards.
  bool HasOneFirstBelief() const;

  // INTERNAL unless the layer has cells that make up its slice exactly, and can all be enclosed.
  absl::Status CheckCells(std::size_t layer, const Partition& partition) const;
  // Puts `parts` in the place of the layer's cell with this index, and checks the cells again.
  absl::Status ReplaceCell(std::size_t layer, std::size_t index, std::span<const Cell> parts,
                           std::vector<Cell>& cells) const;
  // Adds all that the layer's effect over these cells depends on. Its slice is a lone stage's.
  void Describe(std::size_t layer, std::span<const Cell> cells, CacheKey& key) const;

  JointPassage JointPassageOf(std::size_t layer, const Hop& hop) const {
    return {*problem_, timeline_, (*this)[layer], hop};
  }

  // The rest are for a hop with one stage.
  Passage PassageOf(std::size_t layer, const Hop& hop, const Cell& cell) const;
  absl::StatusOr<std::shared_ptr<const ControlMatrices>> Matrices(std::size_t layer, const Hop& hop,
                                                                  const Cell& cell,
                                                                  const WorkContext& context) const;
  // The forward curves of `rows` over the cell.
  absl::StatusOr<std::shared_ptr<const RowCurves>> Rows(std::size_t layer, const Hop& hop,
                                                        const Cell& cell, const Enclosure& rows,
                                                        const WorkContext& context) const;
  // The backward curves of `pairs` over the cell. Those of a forward cell hold only as the initial
  // distribution sees them, and not in each state.
  absl::StatusOr<Curves> Enclose(std::size_t layer, const Hop& hop, const Cell& cell,
                                 const Block& pairs, const WorkContext& context) const;

 private:
  Layers(const Problem& problem, bool for_likelihood, Timeline timeline);

  bool MakeUp(std::size_t layer, std::span<const Cell> cells) const;
  void Describe(std::size_t layer, const Hop& hop, std::span<const Cell> cells,
                CacheKey& key) const;

  const Problem* problem_;
  bool for_likelihood_;
  Timeline timeline_;
  Vector cuts_;  // The start of each layer, and the end of the last.
};

}  // namespace whenabouts::envelope
