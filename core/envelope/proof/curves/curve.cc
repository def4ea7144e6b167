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

// Adds up the slack of the controls that each pair has become.
void AddSlack(const Slack& of_controls, std::size_t columns, Slack& sum) {
  if (of_controls.pairs.columns() == 0) return;
  if (sum.pairs.columns() == 0) {
    sum = {Block(of_controls.pairs.rows(), columns), of_controls.has_exact_end, of_controls.power};
  }
  for (std::size_t column = 0; column < of_controls.pairs.columns(); ++column) {
    const std::span<double> total = sum.pairs[column % columns];
    std::ranges::transform(total, of_controls.pairs[column], total.begin(), std::plus<>());
  }
}

Vector Binomials(std::size_t degree) {
  Vector row;
  long double binomial = 1;
  for (std::size_t index = 0; index <= degree; ++index) {
    row.push_back(static_cast<double>(binomial));
    binomial = binomial * static_cast<long double>(degree - index) / (index + 1);
  }
  return row;
}

}  // namespace

absl::StatusOr<Curves> EncloseFlow(const Propagator& propagator, Direction direction, Part part,
                                   const Passage& passage, Block pairs,
                                   const WorkContext& context) {
  std::optional<double> lead = passage.after;
  if (part == Part::kBefore) lead = passage.opens ? std::nullopt : std::optional(passage.before);
  const bool moving = !propagator.IsIdentity(passage.width);
  const std::size_t degree = passage.approximation.DegreeOf(part);
  const bool is_series = passage.approximation.is_series;
  // The factor of the other flow's series must still cancel.
  if (!lead && passage.after && moving && is_series) {
    return ExpandFlow(propagator, {direction, 0, passage.width, /*still=*/true}, degree,
                      std::move(pairs), context);
  }
  if (!lead || !moving) {
    Curves constant{std::move(pairs)};
    WHENABOUTS_ASSIGN(constant.rounding, AdvancePairs(propagator, direction, lead.value_or(0),
                                                      constant.controls, context));
    return constant;
  }
  const Flow flow{direction, *lead, passage.width};
  return (is_series ? ExpandFlow : InterpolateFlow)(propagator, flow, degree, std::move(pairs),
                                                    context);
}

ProductWeights::ProductWeights(std::size_t rising_degree, std::size_t falling_degree)
    : rising_(Binomials(rising_degree)),
      falling_(Binomials(falling_degree)),
      both_(Binomials(rising_degree + falling_degree)) {}

absl::Status CheckControls(const Block& controls) {
  // Comparisons drop a NaN, and with it a control that the bounds must cover.
  const std::span<const double> entries(controls.data(), controls.stride() * controls.columns());
  if (!std::ranges::all_of(entries,
                           [](double entry) { return std::abs(entry) < kLargestControl; })) {
    return absl::OutOfRangeError("a curve's remainder is too large for a double");
  }
  return absl::OkStatus();
}

absl::Status FinishControls(double relative, Block& controls) {
  WHENABOUTS_TRY(CheckControls(controls));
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

  // Going backward, the search has beliefs from after the observation to weigh the slack with.
  if (direction == Direction::kForward && first.outer.pairs.columns() > 0) {
    Observe(passage.chances, passage.moves, direction, first.outer.pairs);
  }

  const std::size_t group = std::max({std::size_t{1}, (Block::kPadding + width - 1) / width,
                                      kNumbersPerGroup / part / (first.degree + 1)});
  std::optional<ProductWeights> weights;
  Curves product{.inner = std::move(first.outer)};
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
      weights.emplace(second.degree, first.degree);
    }
    AddSlack(second.outer, width, product.outer);
    for (std::size_t j = 0; j <= second.degree; ++j) {
      for (std::size_t k = begin; k < begin + count; ++k) {
        const auto [control, weight] = weights->Of(j, k);
        const double* __restrict source = second.controls.data() + (j * count + k - begin) * part;
        double* __restrict target = product.controls.data() + control * part;
        for (std::size_t at = 0; at < part; ++at) target[at] += weight * source[at];
      }
    }
  }
  WHENABOUTS_TRY(FinishControls(Roundings(product.degree + 8), product.controls));
  return product;
}

}  // namespace whenabouts::envelope
