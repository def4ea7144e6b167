#include "core/fit/search/maximise.h"

#include <nlopt.h>

#include <algorithm>
#include <cmath>
#include <exception>
#include <memory>
#include <numeric>
#include <utility>

#include "core/base/status_macros.h"
#include "core/fit/search/curvature.h"
#include "core/transient/rounding.h"

namespace whenabouts::fit {
namespace {

constexpr int kMaxRounds = 12;
constexpr int kEvaluationsPerParameter = 50;
// In the log-likelihood. With the second left to gain, no estimate is off by more than a 200th of
// its standard error.
constexpr double kGainToGoOn = 1e-6;
constexpr double kGainAtASummit = 1e-5;
// The optimiser keeps each coordinate this near to where the round began, at first and at most.
// Very high rates are dear, but an ill-scaled parameter may have far to go.
constexpr double kFirstReach = 8;
constexpr double kLongestReach = 128;
// A coordinate is at a limit if the model allows no such step uphill.
constexpr double kNearALimit = 1e-3;

// One run of NLopt's SLSQP, a quasi-Newton method, which steps back from a point that has no value.
class Climb {
 public:
  // With `limits`, it climbs the log-likelihood with their barrier of this weight.
  Climb(Objective& objective, const Point& start, std::span<const Limit> limits = {},
        double weight = 0)
      : objective_(objective),
        limits_(limits),
        weight_(weight),
        end_(start),
        start_(objective.WithBarrier(start, limits, weight).value_or(start)) {
    // Its first step is as long as the gradient.
    for (const double slope : start_.gradient) steepest_ = std::max(steepest_, std::abs(slope));
  }

  // The highest point, without the barrier.
  const Point& end() const { return end_; }

  absl::Status Run(const std::vector<bool>& held, double reach) {
    const auto count = static_cast<unsigned>(held.size());
    const std::unique_ptr<nlopt_opt_s, decltype(&nlopt_destroy)> owner(
        optimiser_ = nlopt_create(NLOPT_LD_SLSQP, count), nlopt_destroy);
    if (optimiser_ == nullptr) return absl::ResourceExhaustedError("the optimiser has no memory");
    Vector coordinates = start_.coordinates;
    Vector lower = coordinates;
    Vector upper = coordinates;
    for (unsigned index = 0; index < count; ++index) {
      lower[index] -= held[index] ? 0 : reach;
      upper[index] += held[index] ? 0 : reach;
    }
    nlopt_set_lower_bounds(optimiser_, lower.data());
    nlopt_set_upper_bounds(optimiser_, upper.data());
    nlopt_set_min_objective(optimiser_, Call, this);
    nlopt_set_ftol_abs(optimiser_, kGainToGoOn / steepest_);
    nlopt_set_maxeval(optimiser_, kEvaluationsPerParameter * static_cast<int>(count + 1));
    double loss = 0;
    nlopt_optimize(optimiser_, coordinates.data(), &loss);
    if (thrown_) std::rethrow_exception(thrown_);
    return status_;
  }

 private:
  // An exception, as when memory runs out, must not pass through C.
  static double Call(unsigned count, const double* coordinates, double* gradient, void* data) {
    auto& self = *static_cast<Climb*>(data);
    try {
      return self.Loss({coordinates, coordinates + count}, gradient);
    } catch (...) {
      self.thrown_ = std::current_exception();
      nlopt_force_stop(self.optimiser_);
      return kInfinity;
    }
  }

  // The optimiser may ask for a value first, and then for the gradient there.
  double Loss(Vector coordinates, double* gradient) {
    const std::size_t count = coordinates.size();
    if (!last_ || last_->coordinates != coordinates) {
      absl::StatusOr<std::optional<Point>> point = objective_.At(std::move(coordinates));
      if (!point.ok()) nlopt_force_stop(optimiser_);
      status_.Update(point.status());
      const std::optional<Point> plain = std::move(point).value_or(std::nullopt);
      last_ = plain ? objective_.WithBarrier(*plain, limits_, weight_) : std::nullopt;
      if (plain && last_ && last_->log_likelihood > highest_) {
        highest_ = last_->log_likelihood;
        end_ = *plain;
      }
    }
    for (std::size_t index = 0; index < count && gradient != nullptr; ++index) {
      gradient[index] = last_ ? -last_->gradient[index] / steepest_ : 0;
    }
    return last_ ? (start_.log_likelihood - last_->log_likelihood) / steepest_ : kInfinity;
  }

  Objective& objective_;
  const std::span<const Limit> limits_;
  const double weight_;
  Point end_;
  const Point start_;
  double highest_ = start_.log_likelihood;
  std::optional<Point> last_ = start_;
  double steepest_ = 1e-3;
  nlopt_opt optimiser_ = nullptr;
  absl::Status status_;
  std::exception_ptr thrown_;
};

// Adds the limits that are in the way.
std::vector<bool> AtLimits(const Objective& objective, std::vector<Limit>& limits) {
  const Point& point = objective.best();
  std::vector<bool> at_limit;
  for (const double slope : point.gradient) {
    Vector uphill = point.coordinates;
    uphill[at_limit.size()] += std::copysign(kNearALimit, slope);
    const std::vector<Limit> broken = objective.BrokenBy(uphill);
    at_limit.push_back(!broken.empty());
    limits.insert(limits.end(), broken.begin(), broken.end());
  }
  std::ranges::sort(limits);
  limits.erase(std::unique(limits.begin(), limits.end()), limits.end());
  return at_limit;
}

// A limit on several parameters stops the optimiser wherever it first meets it. An ever lower
// barrier leads along it to the highest point.
absl::Status SlideAlong(std::span<const Limit> limits, Objective& objective) {
  Point point = objective.best();
  const std::vector<bool> none(point.coordinates.size());
  // The first runs mostly get away from the limit, where the barrier is steep.
  for (const double weight : {1.0, 1.0, 1.0, 0.1, 0.01, 1e-3, 1e-4}) {
    Climb climb(objective, point, limits, weight / static_cast<double>(limits.size()));
    WHENABOUTS_TRY(climb.Run(none, kFirstReach));
    point = climb.end();
  }
  return absl::OkStatus();
}

double ShareWithin(double reach, const Vector& step) {
  double longest = reach;
  for (const double move : step) longest = std::max(longest, std::abs(move));
  return reach / longest;
}

// Tries ever shorter steps, and returns whether one has gained enough to matter.
absl::StatusOr<bool> TryStep(Objective& objective, const Point& from, const Vector& step,
                             double length, int tries) {
  for (; tries-- > 0 && !step.empty(); length /= 4) {
    Vector coordinates = from.coordinates;
    for (std::size_t index = 0; index < step.size(); ++index) {
      coordinates[index] += length * step[index];
    }
    WHENABOUTS_ASSIGN(const std::optional<Point> point, objective.At(std::move(coordinates)));
    if (point && point->log_likelihood > from.log_likelihood + kGainAtASummit) return true;
  }
  return false;
}

// A direction without curvature may still slope.
absl::StatusOr<bool> TryFlatDirections(Objective& objective, const Point& from,
                                       const Curvature& curvature, const std::vector<bool>& held) {
  constexpr double kSlopeWorthAStep = 100 * kGainAtASummit;
  for (std::size_t index = 0; index < held.size(); ++index) {
    const Vector& direction = curvature.flat_directions[index];
    if (held[index] || direction.empty()) continue;
    const double slope =
        std::inner_product(direction.begin(), direction.end(), from.gradient.begin(), 0.0);
    if (std::abs(slope) < kSlopeWorthAStep) continue;
    WHENABOUTS_ASSIGN(const bool gained,
                      TryStep(objective, from, direction,
                              std::copysign(2 * ShareWithin(kFirstReach, direction), slope), 2));
    if (gained) return true;
  }
  WHENABOUTS_ASSIGN(const bool gained, TryStep(objective, from, curvature.escape, 1, 3));
  return gained ? true : TryStep(objective, from, curvature.escape, -1, 3);
}

}  // namespace

absl::StatusOr<Summit> Maximise(Objective& objective) {
  const Vector start = objective.best().coordinates;
  std::vector<bool> held(start.size());
  std::vector<Limit> limits;  // Those that the search has met.
  for (int round = 0; round < kMaxRounds; ++round) {
    const double reach = std::min(std::ldexp(kFirstReach, round), kLongestReach);
    if (std::ranges::count(held, false) > 0)
      WHENABOUTS_TRY(Climb(objective, objective.best()).Run(held, reach));
    const std::size_t known_limits = limits.size();
    std::vector<bool> at_limits = AtLimits(objective, limits);
    if (limits.size() > known_limits) {
      WHENABOUTS_TRY(SlideAlong(limits, objective));
      at_limits = AtLimits(objective, limits);
    }
    if (std::exchange(held, at_limits) != at_limits) continue;
    const Point point = objective.best();
    WHENABOUTS_ASSIGN(const Curvature curvature, MeasureCurvature(objective, point, held));
    const bool is_near = curvature.gain <= kGainAtASummit;
    WHENABOUTS_TRY(TryStep(objective, point, curvature.newton_step,
                           ShareWithin(reach, curvature.newton_step), is_near ? 1 : 4)
                       .status());
    if (!is_near) continue;
    WHENABOUTS_ASSIGN(const bool escaped, TryFlatDirections(objective, point, curvature, held));
    if (escaped) continue;

    Summit summit{objective.best(), curvature.covariance, std::vector<Doubt>(held.size())};
    for (std::size_t index = 0; index < held.size(); ++index) {
      const Vector& direction = curvature.flat_directions[index];
      if (held[index]) summit.doubts[index] = Doubt::kAtLimit;
      if (held[index] || direction.empty()) continue;
      WHENABOUTS_ASSIGN(summit.doubts[index],
                        ExplainFlatness(objective, point, index, direction, start));
    }
    // Those probes go far, and may have found a higher hill.
    constexpr double kGainOfAnotherHill = 0.01;
    if (objective.best().log_likelihood < point.log_likelihood + kGainOfAnotherHill) return summit;
  }
  return Summit{objective.best(), {}, std::vector<Doubt>(held.size())};
}

}  // namespace whenabouts::fit
