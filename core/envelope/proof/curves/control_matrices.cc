#include "core/envelope/proof/curves/control_matrices.h"

#include <algorithm>
#include <cmath>

#include "core/envelope/proof/pairs.h"
#include "core/transient/kernels.h"

namespace whenabouts::envelope {
namespace {

// A flow of matrices lies within the curve of `radii` around that of `middles`. Each has the
// matrices of all controls side by side. A radius is 0 only where the flow is.
struct MatrixFlow {
  Block middles;
  Block radii;
  std::size_t degree = 0;
  double rounding = 0;
};

// From the curves of each unit vector and of its negation.
absl::StatusOr<MatrixFlow> EncloseMatrixFlow(const Propagator& propagator, Part part,
                                             const Passage& passage, const WorkContext& context) {
  const std::size_t states = propagator.chain().states();
  Block units(states, 4 * states);
  for (std::size_t state = 0; state < states; ++state) {
    units[4 * state][state] = units[4 * state + 1][state] = units[4 * state + 3][state] = 1;
    units[4 * state + 2][state] = -1;
  }
  WHENABOUTS_ASSIGN(Curves curves, EncloseFlow(propagator, Direction::kBackward, part, passage,
                                               std::move(units), context));
  if (part == Part::kAfter) {
    curves.rounding +=
        Observe(passage.chances, passage.moves, Direction::kBackward, curves.controls);
  }
  WHENABOUTS_TRY(CheckControls(curves.controls));
  const std::size_t columns = curves.controls.columns() / 4;
  MatrixFlow flow{Block(states, columns), Block(states, columns), curves.degree, curves.rounding};
  for (std::size_t column = 0; column < columns; ++column) {
    const double* above = curves.controls[4 * column].data();
    const double* size = curves.controls[4 * column + 1].data();
    const double* negated = curves.controls[4 * column + 2].data();
    const double* other_size = curves.controls[4 * column + 3].data();
    double* __restrict middle = flow.middles[column].data();
    double* __restrict radius = flow.radii[column].data();
    for (std::size_t row = 0; row < states; ++row) {
      const double sizes = size[row] + other_size[row];
      middle[row] = (above[row] - negated[row]) / 2;
      radius[row] = std::abs(above[row] + negated[row]) / 2 + Roundings(0) * sizes +
                    (sizes > 0 ? kSmallestMagnitude : 0);
    }
  }
  return flow;
}

// With F and G for the middles and f and g for the radii, the product is within |F| g + f (|G| + g)
// of F G. The rounding of F G counts as a part of g.
MatrixFlow ProductOf(const MatrixFlow& before, const MatrixFlow& after) {
  const std::size_t states = before.middles.rows();
  const std::size_t degree = before.degree + after.degree;
  const double rounding = Roundings(2 * states + 2 * degree + 8);
  Block right(2 * states, after.middles.columns());
  for (std::size_t column = 0; column < right.columns(); ++column) {
    for (std::size_t row = 0; row < states; ++row) {
      const double size = std::abs(after.middles[column][row]);
      right[column][row] = after.radii[column][row] + rounding * size;
      right[column][states + row] = right[column][row] + size;
    }
  }
  MatrixFlow product{Block(states, (degree + 1) * states), Block(states, (degree + 1) * states),
                     degree, before.rounding + after.rounding + rounding};
  const ProductWeights weights(before.degree, after.degree);
  const std::size_t part = states * product.middles.stride();
  for (std::size_t j = 0; j <= before.degree; ++j) {
    Block left = before.middles.Columns(j * states, states);
    const Block middles = left * after.middles;
    for (double& entry : std::span(left.data(), part)) entry = std::abs(entry);
    left.Append(before.radii.Columns(j * states, states));
    const Block radii = left * right;
    for (std::size_t k = 0; k <= after.degree; ++k) {
      const auto [control, weight] = weights.Of(j, k);
      double* __restrict middle = product.middles.data() + control * part;
      double* __restrict radius = product.radii.data() + control * part;
      for (std::size_t at = 0; at < part; ++at) {
        middle[at] += weight * middles.data()[k * part + at];
        radius[at] += weight * (1 + rounding) * radii.data()[k * part + at];
      }
    }
  }
  return product;
}

}  // namespace

absl::StatusOr<ControlMatrices> ComputeControlMatrices(const Propagator& propagator,
                                                       const Passage& passage,
                                                       const WorkContext& context) {
  WHENABOUTS_ASSIGN(const MatrixFlow before,
                    EncloseMatrixFlow(propagator, Part::kBefore, passage, context));
  WHENABOUTS_ASSIGN(const MatrixFlow after,
                    EncloseMatrixFlow(propagator, Part::kAfter, passage, context));
  const MatrixFlow product = ProductOf(before, after);
  WHENABOUTS_TRY(CheckControls(product.middles));
  WHENABOUTS_TRY(CheckControls(product.radii));

  const std::size_t states = propagator.chain().states();
  const std::size_t rows = (product.degree + 1) * states;
  const double rounding = Roundings(2 * states + 2);
  ControlMatrices matrices{Block(rows, 2 * states), Block(rows, states), product.degree,
                           product.rounding + rounding};
  for (std::size_t control = 0; control <= product.degree; ++control) {
    for (std::size_t state = 0; state < states; ++state) {
      for (std::size_t row = 0; row < states; ++row) {
        const double middle = product.middles[control * states + state][row];
        const double radius = product.radii[control * states + state][row];
        if (radius == 0) continue;
        // Raising the matrices pays in advance for the rounding of every product with them.
        const double allowance =
            radius + rounding * (std::abs(middle) + radius + kSmallestMagnitude);
        const std::size_t at = control * states + row;
        matrices.values[state][at] = allowance + middle;
        matrices.values[states + state][at] = allowance - middle;
        matrices.magnitudes[state][at] = std::max(middle, kSmallestMagnitude);
      }
    }
  }
  return matrices;
}

Curves ControlMatrices::Apply(const Block& pairs) const {
  const std::size_t states = pairs.rows();
  const std::size_t count = PairCount(pairs);
  Block parts(2 * states, count);  // The positive part of each value, then the negative part.
  Block sizes(states, count);
  for (std::size_t pair = 0; pair < count; ++pair) {
    for (std::size_t state = 0; state < states; ++state) {
      parts[pair][state] = std::max(pairs[2 * pair][state], 0.0);
      parts[pair][states + state] = std::max(-pairs[2 * pair][state], 0.0);
      sizes[pair][state] = pairs[2 * pair + 1][state];
    }
  }
  parts = values * parts;
  sizes = magnitudes * sizes;

  Curves curves{Block(states, (degree + 1) * pairs.columns()), degree, rounding};
  for (std::size_t control = 0; control <= degree; ++control) {
    for (std::size_t pair = 0; pair < count; ++pair) {
      const std::size_t column = control * pairs.columns() + 2 * pair;
      std::copy_n(&parts[pair][control * states], states, curves.controls[column].begin());
      std::copy_n(&sizes[pair][control * states], states, curves.controls[column + 1].begin());
    }
  }
  Raise(Roundings(0), curves.controls);
  return curves;
}

}  // namespace whenabouts::envelope
