#include "core/envelope/proof/curves/row_curves.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "core/envelope/proof/pairs.h"
#include "core/transient/kernels.h"

namespace whenabouts::envelope {
namespace {

double RowMass(std::span<const double> row) { return std::accumulate(row.begin(), row.end(), 0.0); }

// Of the first pair. It is largest where the curve all but vanishes.
double LargestSlack(const Curves& curves) {
  const auto share_at = [](const Slack& slack, double position) {
    const double mass = slack.pairs.columns() == 0 ? 0 : RowMass(slack.pairs[1]);
    return mass > 0 ? slack.CountsAt(position) * RowMass(slack.pairs[0]) / mass : 0;
  };
  Vector masses;
  for (std::size_t control = 0; control <= curves.degree; ++control) {
    masses.push_back(RowMass(curves.controls[4 * control + 1]));
  }
  const double most = std::ranges::max(masses);
  double largest = 0;
  for (std::size_t control = 0; control <= curves.degree && curves.degree > 0; ++control) {
    const double position = static_cast<double>(control) / static_cast<double>(curves.degree);
    const double share = share_at(curves.inner, 1 - position) + share_at(curves.outer, position);
    if (masses[control] > 0) largest = std::max(largest, share * most / masses[control]);
  }
  return largest;
}

}  // namespace

absl::StatusOr<RowCurves> RowCurves::Enclose(const Propagator& propagator, const Passage& passage,
                                             const Enclosure& rows, const WorkContext& context) {
  const std::size_t states = rows.size();
  Block ends(states, 4);
  for (std::size_t state = 0; state < states; ++state) {
    ends[0][state] = ends[1][state] = ends[3][state] = rows.upper[state];
    ends[2][state] = -rows.lower[state];
  }
  Raise(0, ends);
  WHENABOUTS_ASSIGN(const Curves reversed, EncloseCurves(propagator, Direction::kForward, passage,
                                                         std::move(ends), context));
  RowCurves curves;
  curves.degree_ = reversed.degree;
  curves.rounding_ = reversed.rounding;
  curves.slack_ = LargestSlack(reversed);
  for (const Slack* slack : {&reversed.inner, &reversed.outer}) {
    curves.has_exact_ends_ &= slack->has_exact_end || slack->pairs.columns() == 0;
  }
  curves.controls_ = Block(states, 3 * (reversed.degree + 1));
  for (std::size_t control = 0; control <= reversed.degree; ++control) {
    const std::size_t source = 4 * (reversed.degree - control);
    std::ranges::copy(reversed.controls[source], curves.controls_[3 * control].begin());
    std::ranges::copy(reversed.controls[source + 2], curves.controls_[3 * control + 1].begin());
    std::ranges::transform(reversed.controls[source + 1], reversed.controls[source + 3],
                           curves.controls_[3 * control + 2].begin(), std::ranges::max);
  }
  return curves;
}

// With g's positive and negative parts, x A g = x A g+ + (-x A) g-. No term exceeds its term of the
// magnitude, and those are 0 or far from underflow. Long double keeps the rounding of a million
// terms below that of the curves.
absl::StatusOr<Curves> RowCurves::Meet(const Block& pairs, std::span<const double> support,
                                       const WorkContext& context) const {
  const std::size_t states = pairs.rows();
  const double relative = 2 * static_cast<double>(states) * kLongRoundoff + Roundings(2);
  Curves curves{Block(states, (degree_ + 1) * pairs.columns()), degree_, rounding_ + relative};
  curves.outer = {Block(states, pairs.columns()), has_exact_ends_, /*power=*/0};
  for (std::size_t control = 0; control <= degree_; ++control) {
    const std::span<const double> upper = Upper(control);
    const std::span<const double> negated = Negated(control);
    const std::span<const double> size = Size(control);
    for (std::size_t pair = 0; pair < PairCount(pairs); ++pair) {
      WHENABOUTS_TRY(context.Check());
      const std::span<const double> values = pairs[2 * pair];
      const std::span<const double> magnitudes = pairs[2 * pair + 1];
      long double value = 0;
      long double magnitude = 0;
      for (std::size_t state = 0; state < states; ++state) {
        value += upper[state] * std::max(values[state], 0.0) +
                 negated[state] * std::max(-values[state], 0.0);
        magnitude += size[state] * magnitudes[state];
      }
      const std::size_t column = control * pairs.columns() + 2 * pair;
      // The two sides are apart by twice the remainder, of which the middle may have a quarter.
      const double apart = Dot(upper, magnitudes) + Dot(negated, magnitudes);
      const double slack = apart * (has_exact_ends_ ? 2 : 0.5) / static_cast<double>(magnitude);
      if (slack > curves.outer.pairs[2 * pair][0]) {
        std::ranges::fill(curves.outer.pairs[2 * pair], slack);
        std::ranges::fill(curves.outer.pairs[2 * pair + 1], 1);
      }
      for (std::size_t state = 0; state < states; ++state) {
        if (support[state] == 0) continue;
        curves.controls[column][state] = static_cast<double>(value);
        curves.controls[column + 1][state] = static_cast<double>(magnitude);
      }
    }
  }
  WHENABOUTS_TRY(FinishControls(relative, curves.controls));
  return curves;
}

}  // namespace whenabouts::envelope
