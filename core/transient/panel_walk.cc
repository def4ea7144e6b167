#include "core/transient/panel_walk.h"

#include <sys/mman.h>

#include <algorithm>
#include <bit>
#include <memory>

#include "core/base/status_macros.h"
#include "core/transient/kernels.h"

namespace whenabouts {
namespace {

// Work is counted in matrix entries, at about a nanosecond each.
constexpr std::size_t kWorkPerCheck = 1 << 19;
constexpr std::size_t kWorkPerTask = 1 << 17;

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

// Walks the columns from `first` on, at most kPanelWidth of them.
absl::Status WalkPanel(const StepMatrix& matrix, const Walk& walk, std::size_t first, Block& block,
                       const WorkContext& context) {
  const std::size_t rows = block.rows();
  const std::size_t count = std::min(kPanelWidth, block.columns() - first);
  const std::size_t width = std::bit_ceil(count);
  const std::size_t size = block.stride() * width;
  const PanelMemory memory(3 * size);
  double* current = memory.data();
  double* next = current + size;
  double* const result = next + size;

  const std::size_t first_weighted = walk.steps + 1 - walk.weights.size();
  // But for that of step 0, with which the result begins.
  const auto weight = [&](std::size_t step) {
    return step < std::max<std::size_t>(first_weighted, 1) ? 0
                                                           : walk.weights[step - first_weighted];
  };
  const bool peak = walk.weights.empty();
  const double first_weight = peak ? 1 : first_weighted == 0 ? walk.weights[0] : 0;
  for (std::size_t row = 0; row < rows; ++row) {
    for (std::size_t lane = 0; lane < width; ++lane) {
      const double value = lane < count ? block[first + lane][row] : 0;
      current[row * width + lane] = next[row * width + lane] = value;
      result[row * width + lane] = first_weight * value;
    }
  }

  const std::size_t entries = matrix.size();
  const std::size_t tasks = std::max<std::size_t>(1, entries / kWorkPerTask);
  const std::size_t steps_per_check = std::max<std::size_t>(1, kWorkPerCheck / entries);
  for (std::size_t step = 1; step <= walk.steps; ++step) {
    if (step % steps_per_check == 0) WHENABOUTS_TRY(context.Check());
    PanelStep product{&matrix, width, current, next, {}, result};
    if ((walk.steps - step) % product.weights.size() == 0) {
      product.weights = {step < 2 ? 0 : weight(step - 2), weight(step - 1), weight(step)};
    }
    const auto multiply = [&](std::size_t begin, std::size_t end) {
      MultiplyPanel(product, begin, end);
      if (!peak) return;
      for (std::size_t at = begin * width; at < end * width; ++at) {
        result[at] = std::max(result[at], next[at]);
      }
    };
    if (tasks == 1) {
      multiply(0, rows);
    } else {
      context.ParallelFor(tasks, [&](std::size_t task) {
        multiply(rows * task / tasks, rows * (task + 1) / tasks);
      });
    }
    std::swap(current, next);
  }

  for (std::size_t row = 0; row < rows; ++row) {
    for (std::size_t lane = 0; lane < count; ++lane) {
      block[first + lane][row] = result[row * width + lane];
    }
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status WalkPanels(const StepMatrix& matrix, const Walk& walk, Block& block,
                        const WorkContext& context) {
  const std::size_t panels = (block.columns() + kPanelWidth - 1) / kPanelWidth;
  const std::size_t entries = matrix.size();
  // A large matrix is shared out by rows instead, which needs the memory of one panel only.
  const bool by_panels = entries < 2 * kWorkPerTask && entries * walk.steps >= kWorkPerTask;
  if (!by_panels) {
    for (std::size_t panel = 0; panel < panels; ++panel) {
      if (panel % 8 == 0) WHENABOUTS_TRY(context.Check());
      WHENABOUTS_TRY(WalkPanel(matrix, walk, panel * kPanelWidth, block, context));
    }
    return absl::OkStatus();
  }
  return context.TryEach(panels, [&](std::size_t panel) {
    return WalkPanel(matrix, walk, panel * kPanelWidth, block, context);
  });
}

}  // namespace whenabouts
