#include "core/transient/panel_walk.h"

#include <algorithm>
#include <bit>
#include <numeric>
#include <vector>

#include "core/base/status_macros.h"
#include "core/transient/panel_layout.h"

namespace whenabouts {
namespace {

constexpr std::size_t kWorkPerCheck = 4 * kWorkPerTask;

// Up to kPanelWidth columns of a block on their way through a matrix, and `count` panels of zeros
// for them, of which the first receives the columns.
template <typename Layout>
class Panels {
 public:
  Panels(const Layout& layout, const Block& block, std::size_t first, std::size_t count)
      : layout_(layout),
        block_(block),
        first_(first),
        lanes_(std::min(kPanelWidth, block.columns() - first)),
        width_(std::bit_ceil(lanes_)),
        size_((layout.places() + Block::kPadding - 1) / Block::kPadding * Block::kPadding * width_),
        memory_((count + (layout.inflows().empty() ? 0 : 1)) * size_),
        inflow_(layout.inflows().empty() ? nullptr : (*this)[count]) {
    std::fill_n(memory_.data(), (count + (inflow_ == nullptr ? 0 : 1)) * size_, 0.0);
    for (std::size_t lane = 0; lane < lanes_; ++lane) {
      const double* column = block[first + lane].data();
      double* panel = memory_.data() + lane;
      for (StateIndex state = 0; state < block.rows(); ++state) {
        const std::size_t place = layout.PlaceOf(state);
        if (place != GroupedMatrix::kStill) panel[place * width_] = column[state];
      }
      for (const auto& [place, state, value] : layout.inflows()) {
        inflow_[place * width_ + lane] += value * column[state];
      }
    }
  }

  std::size_t width() const { return width_; }
  std::size_t size() const { return size_; }
  double* operator[](std::size_t index) const { return memory_.data() + index * size_; }

  // Calls `then` for each stretch of the output as soon as that is done.
  template <typename Then>
  absl::Status Multiply(const PanelStep& product, std::size_t step, const WorkContext& context,
                        Then then) const {
    if (step % std::max<std::size_t>(1, kWorkPerCheck / (layout_.entries() + 1)) == 0) {
      WHENABOUTS_TRY(context.Check());
    }
    const auto multiply = [&](std::size_t task) {
      layout_.Multiply(product, inflow_, task);
      then(layout_.FirstPlace(task) * width_, layout_.FirstPlace(task + 1) * width_);
    };
    layout_.tasks() == 1 ? multiply(0) : context.ParallelFor(layout_.tasks(), multiply);
    return absl::OkStatus();
  }

  // Writes the result of `walk` to `results`, `offset` columns to the right of where it came from.
  void Store(const double* panel, const Walk& walk, std::size_t offset, Block& results) const {
    const double all_weights =
        walk.weights.empty() ? 1 : std::accumulate(walk.weights.begin(), walk.weights.end(), 0.0);
    for (std::size_t lane = 0; lane < lanes_; ++lane) {
      const double* start = block_[first_ + lane].data();
      double* column = results[offset + first_ + lane].data();
      for (StateIndex state = 0; state < results.rows(); ++state) {
        const std::size_t place = layout_.PlaceOf(state);
        column[state] = place == GroupedMatrix::kStill ? all_weights * start[state]
                                                       : panel[place * width_ + lane];
      }
    }
  }

 private:
  const Layout& layout_;
  const Block& block_;
  const std::size_t first_;
  const std::size_t lanes_;
  const std::size_t width_;
  const std::size_t size_;
  const PanelMemory memory_;
  double* const inflow_;
};

double WeightOf(const Walk& walk, std::size_t step) {
  const std::size_t first = walk.steps + 1 - walk.weights.size();
  return step < first || step > walk.steps ? 0 : walk.weights[step - first];
}

template <typename Layout>
absl::Status WalkPanel(const Layout& layout, const Walk& walk, std::size_t first, Block& block,
                       const WorkContext& context) {
  const Panels panels(layout, block, first, 3);
  double* current = panels[0];
  double* next = panels[1];
  double* const result = panels[2];
  const bool peak = walk.weights.empty();
  const double first_weight = peak ? 1 : WeightOf(walk, 0);
  for (std::size_t at = 0; at < panels.size(); ++at) result[at] = first_weight * current[at];
  const auto weight = [&](std::size_t step) { return step == 0 ? 0 : WeightOf(walk, step); };
  for (std::size_t step = 1; step <= walk.steps; ++step) {
    PanelStep product{nullptr, panels.width(), current, next, {}, result};
    if (!peak && (walk.steps - step) % product.weights.size() == 0) {
      product.weights = {step < 2 ? 0 : weight(step - 2), weight(step - 1), weight(step)};
    }
    WHENABOUTS_TRY(panels.Multiply(product, step, context, [&](std::size_t begin, std::size_t end) {
      for (std::size_t at = begin; peak && at < end; ++at) {
        result[at] = std::max(result[at], next[at]);
      }
    }));
    std::swap(current, next);
  }
  panels.Store(result, walk, 0, block);
  return absl::OkStatus();
}

// The latest few powers are kept, and added to all sums together.
template <typename Layout>
absl::Status WalkPanelForEach(const Layout& layout, std::span<const Walk> walks, std::size_t steps,
                              std::size_t first, const Block& block, Block& results,
                              const WorkContext& context) {
  const Panels panels(layout, block, first, kTermsAtOnce + walks.size());
  std::vector<Combination> combinations;
  for (std::size_t step = 0; step <= steps; ++step) {
    const std::size_t slot = step % kTermsAtOnce;
    if (step > 0) {
      const PanelStep product{nullptr, panels.width(), panels[(step - 1) % kTermsAtOnce],
                              panels[slot]};
      WHENABOUTS_TRY(panels.Multiply(product, step, context, [](std::size_t, std::size_t) {}));
    }
    if (slot + 1 < kTermsAtOnce && step < steps) continue;
    combinations.clear();
    for (std::size_t index = 0; index < walks.size(); ++index) {
      Combination combination{panels[kTermsAtOnce + index]};
      for (std::size_t term = 0; term <= slot; ++term) {
        combination.weights[term] = WeightOf(walks[index], step - slot + term);
      }
      if (combination.weights != decltype(combination.weights){}) {
        combinations.push_back(combination);
      }
    }
    AddCombinations(panels[0], panels.size(), combinations);
  }
  for (std::size_t index = 0; index < walks.size(); ++index) {
    panels.Store(panels[kTermsAtOnce + index], walks[index], index * block.columns(), results);
  }
  return absl::OkStatus();
}

template <typename Layout>
absl::Status WalkEachPanel(const Layout& layout, std::span<const Walk> walks, Block& block,
                           const WorkContext& context) {
  const std::size_t steps = std::ranges::max(walks, {}, &Walk::steps).steps;
  Block results(block.rows(), walks.size() == 1 ? 0 : walks.size() * block.columns());
  const auto walk = [&](std::size_t panel) {
    const std::size_t first = panel * kPanelWidth;
    return walks.size() == 1
               ? WalkPanel(layout, walks[0], first, block, context)
               : WalkPanelForEach(layout, walks, steps, first, block, results, context);
  };
  const std::size_t panels = (block.columns() + kPanelWidth - 1) / kPanelWidth;
  // A large matrix is shared out by rows instead, which needs the memory of one panel only.
  if (layout.tasks() == 1 && layout.entries() * steps >= kWorkPerTask) {
    WHENABOUTS_TRY(context.TryEach(panels, walk));
  } else {
    for (std::size_t panel = 0; panel < panels; ++panel) {
      if (panel % 8 == 0) WHENABOUTS_TRY(context.Check());
      WHENABOUTS_TRY(walk(panel));
    }
  }
  if (walks.size() > 1) block = std::move(results);
  return absl::OkStatus();
}

}  // namespace

absl::Status WalkPanels(const StepMatrix& matrix, std::span<const Walk> walks, Block& block,
                        const WorkContext& context) {
  return WalkEachPanel(RowLayout(matrix), walks, block, context);
}

absl::Status WalkPanels(const GroupedMatrix& matrix, std::span<const Walk> walks, Block& block,
                        const WorkContext& context) {
  return WalkEachPanel(GroupLayout(matrix), walks, block, context);
}

}  // namespace whenabouts
