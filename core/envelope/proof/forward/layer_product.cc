#include "core/envelope/proof/forward/layer_product.h"

#include <algorithm>
#include <array>

#include "core/envelope/proof/forward/quotient.h"
#include "core/envelope/proof/pairs.h"
#include "core/transient/kernels.h"

namespace whenabouts::envelope {
namespace {

// Keeps the entries, and their products with controls, far from overflow.
constexpr double kLargestScale = 1e100;

// `left` times a square part of `right`, which begins at this row and column.
Block TimesPart(const Block& left, const Block& right, std::size_t row, std::size_t column) {
  Block product(left.rows(), left.columns());
  MultiplyDense({.left = left.data(),
                 .right = &right[column][row],
                 .product = product.data(),
                 .rows = left.stride(),
                 .inner = left.columns(),
                 .columns = left.columns(),
                 .right_stride = right.stride()});
  return product;
}

double Mass(const Vector& belief, const Block& matrix) {
  double mass = 0;
  for (std::size_t column = 0; column < matrix.columns(); ++column)
    mass += Dot(belief, matrix[column]);
  return mass;
}

Vector RowSums(const Block& matrix, double factor) {
  Vector sums(matrix.rows());
  for (std::size_t column = 0; column < matrix.columns(); ++column) {
    std::ranges::transform(sums, matrix[column], sums.begin(), std::plus<>());
  }
  for (double& sum : sums) sum *= factor;
  return sums;
}

}  // namespace

LayerProduct::LayerProduct(const BeliefBox& start)
    : start_(start), lower_(start.lower().size(), start.lower().size()), upper_(lower_) {
  for (const StateIndex state : start.support()) lower_[state][state] = upper_[state][state] = 1;
}

// Each control's two products are scaled by one positive number, and then all are joined. The
// control matrices allow for the products' rounding.
absl::StatusOr<bool> LayerProduct::Extend(
    const std::vector<std::shared_ptr<const ControlMatrices>>& cells, const WorkContext& context) {
  const std::size_t states = lower_.rows();
  Block lower(states, states);
  Block upper(states, states);
  for (std::size_t column = 0; column < states; ++column)
    std::ranges::fill(lower[column], kLargestScale);
  for (const auto& cell : cells) {
    WHENABOUTS_TRY(context.Check());
    for (std::size_t control = 0; control <= cell->degree; ++control) {
      const std::size_t row = control * states;
      const Block sizes = TimesPart(upper_, cell->magnitudes, row, 0);
      const double largest =
          *std::max_element(sizes.data(), sizes.data() + sizes.stride() * states);
      if (largest == 0) continue;
      const double scale = 1 / std::max(Mass(start_.upper(), sizes), largest / kLargestScale);
      const Block above = TimesPart(upper_, cell->values, row, 0);
      const Block below = TimesPart(lower_, cell->values, row, states);
      for (std::size_t at = 0; at < upper.stride() * states; ++at) {
        const double most = (above.data()[at] + kUnderflow) * scale * (1 + Roundings(2));
        const double least = (-below.data()[at] - kUnderflow) * scale * (1 - Roundings(2));
        if (sizes.data()[at] > 0)
          upper.data()[at] = std::max({upper.data()[at], most, kSmallestMagnitude});
        lower.data()[at] = least > kSmallestMagnitude ? std::min(lower.data()[at], least) : 0;
      }
    }
  }
  lower_ = std::move(lower);
  upper_ = std::move(upper);
  return *std::max_element(upper_.data(), upper_.data() + upper_.stride() * states) <=
         kLargestScale;
}

// A share is largest when its own part is, and all the others are smallest.
Enclosure LayerProduct::Beliefs() const {
  const std::size_t states = lower_.rows();
  const Vector least = RowSums(lower_, 1 - Roundings(states + 4));
  const Vector most = RowSums(upper_, 1 + Roundings(states + 4));
  Enclosure beliefs{Vector(states), Vector(states)};
  Vector negated(states);
  Vector total(states);
  for (std::size_t state = 0; state < states; ++state) {
    const std::span<const double> lower = lower_[state];
    const std::span<const double> upper = upper_[state];
    for (std::size_t from = 0; from < states; ++from) {
      total[from] = upper[from] * (1 - Roundings(2)) + std::max(least[from] - lower[from], 0.0);
    }
    beliefs.upper[state] = BoundQuotients(start_, std::array{Quotient{upper, total}}, 1);
    for (std::size_t from = 0; from < states; ++from) {
      negated[from] = -lower[from];
      total[from] = (lower[from] + (most[from] - upper[from])) * (1 + Roundings(2));
    }
    beliefs.lower[state] = BoundQuotients(start_, std::array{Quotient{negated, total}}, -1);
  }
  return beliefs;
}

void LayerProduct::Describe(CacheKey& key) const {
  key.Add(start_.lower());
  key.Add(start_.upper());
  key.Add(lower_);
  key.Add(upper_);
}

double LayerProduct::OwnWidth() const {
  const double most = Mass(start_.upper(), upper_);
  return 2 * (most - Mass(start_.upper(), lower_)) / most;
}

}  // namespace whenabouts::envelope
