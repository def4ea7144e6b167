#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "core/base/work_context.h"
#include "core/envelope/curve.h"
#include "core/envelope/row_curves.h"
#include "core/query/forward_pass.h"

namespace whenabouts {

// A part of a window, and how the curves over it are enclosed.
struct Cell {
  TimeInterval times;
  std::size_t series_degree = 0;  // As in Passage.
  // In the first layer only: whether the initial distribution is taken forwards to meet the pairs.
  bool forward = false;
};
using Partition = std::vector<std::vector<Cell>>;  // By stage.

// Cuts time at a reference time between every two windows. Layer i leads from one cut to the next
// and depends on the time of stage i alone. Immutable, and so thread-safe; `problem` must outlive
// it.
class Layers {
 public:
  // The risk is taken at the last observation, so its last layer ends there. The likelihood is the
  // same at any later time, and ends with the window.
  Layers(const Problem& problem, bool for_likelihood);

  const Problem& problem() const { return problem_; }
  std::size_t size() const { return problem_.stages.size(); }
  // Whether the model is small enough for control matrices.
  bool is_small() const;

  Passage PassageOf(std::size_t layer, const Cell& cell) const;
  // Adds all that the passages over these cells hold.
  void Describe(std::size_t layer, std::span<const Cell> cells, Inputs& inputs) const;
  Partition CoarsestPartition() const;
  // Cells that cover `cell` with a smaller remainder, or none if there are no such.
  std::vector<Cell> Sharpen(std::size_t layer, const Cell& cell) const;

  absl::StatusOr<std::shared_ptr<const ControlMatrices>> Matrices(std::size_t layer,
                                                                  const Cell& cell,
                                                                  const WorkContext& context) const;
  // The forward curves of `rows` over the cell.
  absl::StatusOr<std::shared_ptr<const RowCurves>> Rows(std::size_t layer, const Cell& cell,
                                                        const Enclosure& rows,
                                                        const WorkContext& context) const;
  // The backward curves of `pairs` over the cell. Those of a forward cell hold only as the initial
  // distribution sees them, and not in each state.
  absl::StatusOr<Curves> Enclose(std::size_t layer, const Cell& cell, const Block& pairs,
                                 const WorkContext& context) const;

 private:
  void AppendCells(const TimeInterval& times, std::vector<Cell>& cells) const;
  double Jumps(const TimeInterval& times) const;

  const Problem& problem_;
  std::vector<double> cuts_;  // The start of each layer, and the end of the last if it has one.
};

}  // namespace whenabouts
