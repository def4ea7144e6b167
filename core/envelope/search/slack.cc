#include "core/envelope/search/slack.h"

#include <algorithm>

#include "core/envelope/proof/pairs.h"
#include "core/transient/kernels.h"

namespace whenabouts::envelope {
namespace {

// A state's remainder may take this share of its magnitude, unless that is negligible beside the
// largest.
constexpr double kSwampingShare = 0.25;
constexpr double kNegligibleMagnitude = 1e-4;
// After the later layers have spent theirs.
constexpr double kLeftOfTheLeastMargin = 1.0 / 8;
// As a share of what the least margin allows.
constexpr double kNegligibleSlack = 1e-4;

Vector Expectations(const Block& beliefs, const Block& vectors, std::size_t column) {
  Vector expectations(beliefs.columns());
  DotEach(beliefs.data(), beliefs.stride(), {vectors[column].data(), vectors.stride()},
          expectations);
  return expectations;
}

// For each belief, the pair's remainder as a share of its magnitude.
Vector RelativeSlack(const Block& beliefs, const Slack& slack, std::size_t pair) {
  if (slack.pairs.columns() == 0) return Vector(beliefs.columns());
  Vector shares = Expectations(beliefs, slack.pairs, 2 * pair);
  std::ranges::transform(
      shares, Expectations(beliefs, slack.pairs, 2 * pair + 1), shares.begin(),
      [](double remainder, double size) { return size > 0 ? remainder / size : 0; });
  return shares;
}

bool SwampsAState(const Slack& slack, std::size_t pair, double rounding) {
  if (slack.pairs.columns() == 0) return false;
  const std::span<const double> magnitudes = slack.pairs[2 * pair + 1];
  const double largest = std::ranges::max(magnitudes);
  for (std::size_t state = 0; state < magnitudes.size(); ++state) {
    const double remainder = slack.CountsAt(0.5) * slack.pairs[2 * pair][state];
    if (Swamps(remainder, magnitudes[state], largest, rounding)) return true;
  }
  return false;
}

}  // namespace

bool Swamps(double remainder, double magnitude, double largest_magnitude, double rounding) {
  return remainder > std::max(kSwampingShare, 4 * rounding) *
                         (magnitude + kNegligibleMagnitude * largest_magnitude);
}

// The inner flow meets beliefs just after the observation, of which the later samples have some.
bool SlackAllowance::IsExceededBy(const Curves& curves) const {
  if (curves.degree == 0) return false;
  const std::size_t width = curves.controls.columns() / (curves.degree + 1);
  const auto degree = static_cast<double>(curves.degree);
  const double least = kLeftOfTheLeastMargin * claim.least_margin;
  for (std::size_t pair = 0; pair < width / 2; ++pair) {
    if (SwampsAState(curves.inner, pair, curves.rounding) ||
        SwampsAState(curves.outer, pair, curves.rounding)) {
      return true;
    }
    double inner = 0;
    for (const double each : RelativeSlack(later_beliefs, curves.inner, pair)) {
      inner = std::max(inner, each);
    }
    const Vector outer = RelativeSlack(beliefs, curves.outer, pair);
    // Most curves are sharp enough for any margin, even where they all but vanish.
    const double most = inner + (outer.empty() ? 0 : std::ranges::max(outer));
    if (most < kNegligibleSlack * share * least) continue;
    const Vector typical =
        Expectations(beliefs, curves.controls, curves.degree / 2 * width + 2 * pair + 1);
    for (std::size_t control = 0; control <= curves.degree; ++control) {
      const double position = static_cast<double>(control) / degree;
      const Vector values = Expectations(beliefs, curves.controls, control * width + 2 * pair);
      const Vector sizes = Expectations(beliefs, curves.controls, control * width + 2 * pair + 1);
      for (std::size_t sample = 0; sample < sizes.size(); ++sample) {
        if (sizes[sample] == 0) continue;
        const double slack = (inner * curves.inner.CountsAt(1 - position) +
                              outer[sample] * curves.outer.CountsAt(position)) *
                             typical[sample] / sizes[sample];
        const double margin = (offsets[sample] - values[sample]) / sizes[sample] + slack;
        const double allowed = claim.Spendable(share, std::max(margin, least));
        if (slack > std::max(allowed, 4 * curves.rounding)) return true;
      }
    }
  }
  return false;
}

}  // namespace whenabouts::envelope
