#include "core/due/risk_curve.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "core/transient/kernels.h"

namespace whenabouts {
namespace {

// In expected jumps.
constexpr double kFirstLook = 1.0 / 16;
constexpr int kMostBisections = 80;

// For each state, the largest value among the states that it can reach.
Vector LargestReachable(const JumpChain& chain, const Vector& values) {
  std::vector<StateIndex> by_value(values.size());
  std::iota(by_value.begin(), by_value.end(), 0);
  std::ranges::sort(by_value, std::greater(), [&](StateIndex state) { return values[state]; });
  const StepMatrix& sources = chain.matrix(Direction::kForward);
  Vector largest(values.size());
  std::vector<bool> found(values.size());
  std::vector<StateIndex> pending;
  for (const StateIndex best : by_value) {
    if (found[best]) continue;
    found[best] = true;
    largest[best] = values[best];
    for (pending = {best}; !pending.empty();) {
      const StateIndex state = pending.back();
      pending.pop_back();
      for (std::size_t at = sources.row_start[state]; at < sources.row_start[state + 1]; ++at) {
        const StateIndex source = sources.Column(at);
        if (found[source]) continue;
        found[source] = true;
        largest[source] = values[best];
        pending.push_back(source);
      }
    }
  }
  return largest;
}

struct TimedBelief {
  Block chances;
  double time = 0;

  double Expected(const Vector& weights) const {
    return Dot(chances[0], weights) / std::accumulate(chances[0].begin(), chances[0].end(), 0.0);
  }

  absl::StatusOr<TimedBelief> At(double later, const Propagator& propagator,
                                 const WorkContext& context) const {
    WHENABOUTS_TRY(context.Check());
    TimedBelief moved{chances, later};
    WHENABOUTS_TRY(
        propagator.Advance(Direction::kForward, later - time, Reuse::kOnce, moved.chances, context)
            .status());
    return moved;
  }
};

}  // namespace

// A later exp(Qt) times the weights is an average of this one over the states that can be reached.
absl::StatusOr<Enclosure> LastingWeights::From(double duration, const WorkContext& context) {
  auto known = std::prev(advanced_.upper_bound(duration));
  if (known->first < duration) {
    Enclosure weights = known->second;
    WHENABOUTS_TRY(Advance(propagator_, Direction::kBackward, duration - known->first, Reuse::kOnce,
                           weights, context));
    // An average is no more than its largest part, which also keeps a bound on the threshold exact.
    std::ranges::transform(weights.upper,
                           LargestReachable(propagator_.chain(), known->second.upper),
                           weights.upper.begin(), std::ranges::min);
    known = advanced_.emplace(duration, std::move(weights)).first;
  }
  return Enclosure::Exactly(LargestReachable(propagator_.chain(), known->second.upper));
}

// A thousandth of the model's unit of time, or of the duration if that is less; but no finer than
// rounding can tell.
double DueResolution(double duration) {
  return std::max(1e-3 * std::min(duration, 1.0), 1e-7 * duration);
}

absl::StatusOr<Forecast> ForecastRisk(const Propagator& propagator, const Vector& belief,
                                      const Vector& weights, double threshold,
                                      const ForecastRange& range, LastingWeights& lasting,
                                      const WorkContext& context) {
  const double rate = propagator.chain().rate();
  TimedBelief below{Block(belief.size(), 0)};
  below.chances.Append(belief);
  WHENABOUTS_ASSIGN(below, below.At(range.from, propagator, context));
  if (below.Expected(weights) > threshold) return Forecast{Forecast::Kind::kCrosses, range.from};
  // Powers of two, so that all forecasts share the lasting weights.
  double above =
      std::ldexp(1.0, std::ilogb(std::max(range.from, rate > 0 ? kFirstLook / rate : 1)) + 1);
  for (; above < range.crosses_by; above *= 2) {
    if (!propagator.CheckDuration(4 * above).ok() || above > 1e300)
      return Forecast{Forecast::Kind::kUnknown, below.time};
    WHENABOUTS_ASSIGN(TimedBelief next, below.At(above, propagator, context));
    if (next.Expected(weights) > threshold) break;
    below = std::move(next);
    if (above < range.least_lasting || range.crosses_by < kInfinity) continue;
    WHENABOUTS_ASSIGN(const Enclosure bound, lasting.From(above, context));
    if (below.Expected(bound.upper) <= threshold || std::ranges::max(bound.upper) <= threshold) {
      return Forecast{Forecast::Kind::kStaysBelow, above};
    }
  }
  above = std::min(above, range.crosses_by);
  for (int round = 0; round < kMostBisections && above - below.time > DueResolution(above) / 16;
       ++round) {
    WHENABOUTS_ASSIGN(TimedBelief middle,
                      below.At(std::midpoint(below.time, above), propagator, context));
    if (middle.Expected(weights) > threshold) {
      above = middle.time;
    } else {
      below = std::move(middle);
    }
  }
  return Forecast{Forecast::Kind::kCrosses, above};
}

}  // namespace whenabouts
