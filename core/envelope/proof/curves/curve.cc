#include "core/envelope/proof/curves/curve.h"

#include <algorithm>
#include <cmath>

#include "core/envelope/proof/pairs.h"

namespace whenabouts::envelope {
namespace {

// The second flow takes the first's controls in groups, to keep this many numbers in flight.
constexpr std::size_t kNumbersPerGroup = 1 << 15;
// Leaves room for sums, and for quotients by the smallest magnitude.
constexpr double kLargestControl = 1e150;

enum class Part { kBefore, kAfter };

absl::StatusOr<Curves> EncloseFlow(const Propagator& propagator, Direction direction, Part part,
                                   const Passage& passage, Block pairs,
                                   const WorkContext& context) {
  std::optional<double> lead = passage.after;
  if (part == Part::kBefore) lead = passage.opens ? std::nullopt : std::optional(passage.before);
  const bool moving = !propagator.IsIdentity(passage.width);
  // The factor of the other flow's series must still cancel.
  if (!lead && passage.after && moving && passage.series_degree > 0) {
    return ExpandFlow(propagator, {direction, 0, passage.width, /*still=*/true},
                      passage.series_degree, std::move(pairs), context);
  }
  if (!lead || !moving) {
    Curves constant{std::move(pairs)};
    WHENABOUTS_ASSIGN(constant.rounding, AdvancePairs(propagator, direction, lead.value_or(0),
                                                      constant.controls, context));
    return constant;
  }
  const Flow flow{direction, *lead, passage.width};
  if (passage.series_degree == 0) {
    return InterpolateFlow(propagator, flow, std::move(pairs), context);
  }
  return ExpandFlow(propagator, flow, passage.series_degree, std::move(pairs), context);
}

Vector Binomials(std::size_t degree) {
  Vector row;
  for (std::size_t index = 0; index <= degree; ++index) {
    row.push_back(static_cast<double>(Binomial(degree, index)));
  }
  return row;
}

}  // namespace

absl::Status FinishControls(double relative, Block& controls) {
  // Comparisons drop a NaN, and with it a control that the bounds must cover.
  const std::span<const double> entries(controls.data(), controls.stride() * controls.columns());
  if (!std::ranges::all_of(entries,
                           [](double entry) { return std::abs(entry) < kLargestControl; })) {
    return absl::OutOfRangeError("a curve's remainder is too large for a double");
  }
  Raise(relative, controls);
  return absl::OkStatus();
}

// The first flow runs in 1 - s and the second in s. The second is monotone, so it may be applied to
// the first's bound, control by control; a product of Bernstein polynomials is one again.
absl::StatusOr<Curves> EncloseCurves(const Propagator& propagator, Direction direction,
                                     const Passage& passage, Block pairs,
                                     const WorkContext& context) {
  const Part first_part = direction == Direction::kForward ? Part::kBefore : Part::kAfter;
  const Part second_part = direction == Direction::kForward ? Part::kAfter : Part::kBefore;
  const std::size_t width = pairs.columns();
  const std::size_t part = width * pairs.stride();
  WHENABOUTS_ASSIGN(Curves first, EncloseFlow(propagator, direction, first_part, passage,
                                              std::move(pairs), context));
  first.rounding += Observe(passage.chances, passage.moves, direction, first.controls);

  const std::size_t group = std::max({std::size_t{1}, (Block::kPadding + width - 1) / width,
                                      kNumbersPerGroup / part / (first.degree + 1)});
  const Vector first_binomials = Binomials(first.degree);
  Vector second_binomials;
  Vector binomials;
  Curves product;
  for (std::size_t begin = 0; begin <= first.degree; begin += group) {
    const std::size_t count = std::min(group, first.degree + 1 - begin);
    Block some = first.controls.Columns(begin * width, count * width);
    if (begin + count > first.degree) first.controls = {};  // Leaves room for the second flow.
    WHENABOUTS_ASSIGN(const Curves second, EncloseFlow(propagator, direction, second_part, passage,
                                                       std::move(some), context));
    if (begin == 0) {
      product.degree = first.degree + second.degree;
      product.rounding = first.rounding + second.rounding + Roundings(product.degree + 8);
      product.controls = Block(second.controls.rows(), (product.degree + 1) * width);
      second_binomials = Binomials(second.degree);
      binomials = Binomials(product.degree);
    }
    for (std::size_t j = 0; j <= second.degree; ++j) {
      for (std::size_t k = begin; k < begin + count; ++k) {
        const std::size_t control = j + first.degree - k;
        const double weight = second_binomials[j] * first_binomials[k] / binomials[control];
        const double* __restrict source = second.controls.data() + (j * count + k - begin) * part;
        double* __restrict target = product.controls.data() + control * part;
        for (std::size_t at = 0; at < part; ++at) target[at] += weight * source[at];
      }
    }
  }
  WHENABOUTS_TRY(FinishControls(Roundings(product.degree + 8), product.controls));
  return product;
}

absl::StatusOr<ControlMatrices> ComputeControlMatrices(const Propagator& propagator,
                                                       const Passage& passage,
                                                       const WorkContext& context) {
  const std::size_t states = propagator.chain().states();
  Block units(states, 4 * states);
  for (std::size_t state = 0; state < states; ++state) {
    units[2 * state][state] = units[2 * state + 1][state] = 1;
    units[2 * (states + state)][state] = -1;
    units[2 * (states + state) + 1][state] = 1;
  }
  WHENABOUTS_ASSIGN(const Curves curves,
                    EncloseCurves(propagator, Direction::kBackward, passage, units, context));

  const std::size_t rows = (curves.degree + 1) * states;
  ControlMatrices matrices{Block(rows, 2 * states), Block(rows, states), curves.degree,
                           curves.rounding + Roundings(2 * states)};
  for (std::size_t control = 0; control <= curves.degree; ++control) {
    for (std::size_t state = 0; state < states; ++state) {
      const std::size_t plus = control * units.columns() + 2 * state;
      const std::size_t minus = plus + 2 * states;
      for (std::size_t row = 0; row < states; ++row) {
        const double size =
            std::max(curves.controls[plus + 1][row], curves.controls[minus + 1][row]);
        if (size == 0) continue;
        // Raising the matrices pays in advance for the rounding of every product with them.
        const double allowance = Roundings(2 * states) * size;
        const std::size_t at = control * states + row;
        const double above = matrices.values[state][at] = curves.controls[plus][row] + allowance;
        const double below = matrices.values[states + state][at] =
            curves.controls[minus][row] + allowance;
        matrices.magnitudes[state][at] = std::max((above - below) / 2, kSmallestMagnitude);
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
