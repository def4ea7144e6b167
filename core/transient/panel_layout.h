#pragma once

#include <sys/mman.h>

#include <algorithm>
#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "core/transient/kernels.h"

// What the walks of panel_walk.cc are made of. A layout keeps a reference to its matrix, and is
// thread-safe.
namespace whenabouts {

// Work is counted in matrix entries, at about a nanosecond each.
inline constexpr std::size_t kWorkPerTask = 1 << 17;

// Aligned to a cache line. A product reads a large panel all over, which in small pages mostly
// misses the processor's table of them.
class PanelMemory {
 public:
  explicit PanelMemory(std::size_t count) {
    constexpr std::size_t kCacheLine = 64;
    constexpr std::size_t kHugePage = 2 << 20;
    const std::size_t bytes = count * sizeof(double);
    const std::size_t alignment = bytes < 2 * kHugePage ? kCacheLine : kHugePage;
    std::size_t space = bytes + alignment;
    storage_ = std::make_unique_for_overwrite<double[]>(space / sizeof(double));
    data_ = storage_.get();
    std::align(alignment, bytes, data_, space);
#ifdef MADV_HUGEPAGE
    if (alignment == kHugePage) madvise(data_, bytes, MADV_HUGEPAGE);
#endif
  }

  double* data() const { return static_cast<double*>(data_); }

 private:
  std::unique_ptr<double[]> storage_;
  void* data_;
};

// A matrix as a walk needs it: where a panel holds each state, and a product in tasks.
class RowLayout {
 public:
  explicit RowLayout(const StepMatrix& matrix)
      : matrix_(matrix), tasks_(std::max<std::size_t>(1, entries() / kWorkPerTask)) {}

  std::size_t entries() const { return matrix_.size(); }
  std::size_t places() const { return matrix_.rows(); }
  static StateIndex PlaceOf(StateIndex state) { return state; }
  static std::span<const GroupedMatrix::Inflow> inflows() { return {}; }
  std::size_t tasks() const { return tasks_; }
  std::size_t FirstPlace(std::size_t task) const { return places() * task / tasks_; }
  void Multiply(PanelStep step, const double* /*inflow*/, std::size_t task) const {
    step.matrix = &matrix_;
    tasks_ == 1 ? MultiplyPanel(step, 0, places())
                : MultiplyPanel(step, FirstPlace(task), FirstPlace(task + 1));
  }

 private:
  const StepMatrix& matrix_;
  std::size_t tasks_;
};

class GroupLayout {
 public:
  explicit GroupLayout(const GroupedMatrix& matrix) : matrix_(matrix) {
    for (const GroupedMatrix::Group& group : matrix.groups) entries_ += group.entries();
    std::size_t left = entries_;
    std::size_t work = 0;
    for (std::size_t group = 0; group < matrix.groups.size(); ++group) {
      if (work >= kWorkPerTask && left >= kWorkPerTask) {
        first_group_.push_back(group);
        work = 0;
      }
      work += matrix.groups[group].entries();
      left -= matrix.groups[group].entries();
    }
    first_group_.push_back(matrix.groups.size());
  }

  std::size_t entries() const { return entries_; }
  std::size_t places() const { return matrix_.places(); }
  StateIndex PlaceOf(StateIndex state) const { return matrix_.place_of[state]; }
  std::span<const GroupedMatrix::Inflow> inflows() const { return matrix_.inflows; }
  std::size_t tasks() const { return first_group_.size() - 1; }
  std::size_t FirstPlace(std::size_t task) const {
    return first_group_[task] == 0 ? 0 : matrix_.groups[first_group_[task] - 1].end_place;
  }
  void Multiply(const PanelStep& step, const double* inflow, std::size_t task) const {
    const std::size_t first = first_group_[task];
    MultiplyGroups({step, &matrix_,
                    std::span(matrix_.groups).subspan(first, first_group_[task + 1] - first),
                    inflow});
  }

 private:
  const GroupedMatrix& matrix_;
  std::size_t entries_ = 0;
  std::vector<std::size_t> first_group_ = {0};  // Of each task, and then their number.
};

}  // namespace whenabouts
