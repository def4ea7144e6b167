#include "core/envelope/search/score_curve.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

#include "core/envelope/proof/curves/bezier.h"
#include "core/envelope/search/slack.h"
#include "core/transient/kernels.h"

namespace whenabouts::envelope {
namespace {

constexpr std::size_t kGridPoints = 12;
// Enough to narrow two steps of the grid down to the spacing of doubles near 1.
constexpr int kMaxGoldenSteps = 75;

}  // namespace

double Score(double value, double magnitude, bool is_likelihood) {
  if (!(magnitude > 0)) return -kInfinity;
  if (!is_likelihood) return value / magnitude;
  return value == 0 ? -kInfinity : std::copysign(1.0, value) * std::log(magnitude);
}

ScoreCurve::ScoreCurve(const Cell& cell, Curves curves, std::span<const double> belief,
                       bool is_likelihood)
    : cell_(cell), curves_(std::move(curves)), is_likelihood_(is_likelihood) {
  for (std::size_t control = 0; control <= curves_.degree; ++control) {
    const double above = Dot(belief, curves_.controls[4 * control]);
    const double below = -Dot(belief, curves_.controls[4 * control + 2]);
    values_.push_back((above + below) / 2);
    slacks_.push_back((above - below) / 2);
    magnitudes_.push_back(Dot(belief, curves_.controls[4 * control + 1]));
  }
}

double ScoreCurve::TimeAt(double position) const {
  return std::lerp(cell_.times.from, cell_.times.to, position);
}

double ScoreCurve::PositionOf(double time) const {
  const double width = cell_.times.to - cell_.times.from;
  return width == 0 ? 0 : (time - cell_.times.from) / width;
}

double ScoreCurve::ScoreAt(double position) const {
  const Vector weights = BernsteinWeights(curves_.degree, position);
  return Score(Dot(weights, values_), Dot(weights, magnitudes_), is_likelihood_);
}

std::pair<double, double> ScoreCurve::Peak(double resolution) const {
  std::pair<double, double> best = {0, ScoreAt(0)};
  if (curves_.degree == 0) return best;
  const auto probe = [&](double position) {
    const double score = ScoreAt(position);
    if (score > best.second) best = {position, score};
    return score;
  };
  probe(1);
  // By the convex hull property an inner point is better only if an inner control is.
  bool may_be_inside = false;
  for (std::size_t control = 1; control < curves_.degree; ++control) {
    may_be_inside |= Score(values_[control], magnitudes_[control], is_likelihood_) > best.second;
  }
  if (!may_be_inside) return best;

  constexpr double kSpacing = 1.0 / kGridPoints;
  for (std::size_t point = 1; point < kGridPoints; ++point) {
    probe(static_cast<double>(point) * kSpacing);
  }
  // Times that round to an end may be impossible.
  const double width = cell_.times.to - cell_.times.from;
  const double time_error =
      std::max(kRoundoff * cell_.times.to, std::numeric_limits<double>::denorm_min());
  resolution = std::max(resolution, 16 * time_error / width);
  constexpr double kGolden = std::numbers::phi - 1;
  double near = std::max(best.first - kSpacing, 0.0);
  double far = std::min(best.first + kSpacing, 1.0);
  double inside = std::lerp(far, near, kGolden);
  double score = probe(inside);
  for (int step = 0; step < kMaxGoldenSteps && std::abs(far - near) > resolution; ++step) {
    const double next = std::lerp(near, far, kGolden);
    if (const double next_score = probe(next); next_score > score) {
      near = std::exchange(inside, next);
      score = next_score;
    } else {
      far = std::exchange(near, next);
    }
  }
  return best;
}

bool ScoreCurve::IsBlurred(double best_score, const PlannedClaim& claim, double share) const {
  for (std::size_t control = 0; control <= curves_.degree; ++control) {
    if (!cell_.approximation.is_series && IsSwamped(control)) return true;
    if (magnitudes_[control] == 0) continue;
    const double shortfall =
        best_score - Score(values_[control], magnitudes_[control], is_likelihood_);
    const double margin = claim.Believed(claim.least_margin + std::max(shortfall, 0.0));
    const double allowed = std::max(share * margin, 4 * curves_.rounding);
    if (slacks_[control] > allowed * magnitudes_[control]) return true;
  }
  return false;
}

bool ScoreCurve::IsSwamped(std::size_t control) const {
  const std::span<const double> magnitudes = curves_.controls[4 * control + 1];
  const double largest = std::ranges::max(magnitudes);
  for (std::size_t state = 0; state < magnitudes.size(); ++state) {
    const double slack =
        (curves_.controls[4 * control][state] + curves_.controls[4 * control + 2][state]) / 2;
    if (Swamps(slack, magnitudes[state], largest, curves_.rounding)) return true;
  }
  return false;
}

Block ScoreCurve::BothWaysAt(double position) const {
  const Vector weights = BernsteinWeights(curves_.degree, position);
  Block coefficients(weights.size(), 0);
  coefficients.Append(weights);
  Block pairs = CombineParts(curves_.controls, coefficients);
  for (std::size_t state = 0; state < pairs.rows(); ++state) {
    pairs[0][state] = (pairs[0][state] - pairs[2][state]) / 2;
    pairs[2][state] = -pairs[0][state];
  }
  return pairs;
}

}  // namespace whenabouts::envelope
