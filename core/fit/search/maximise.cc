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
// The optimiser keeps each coordinate this near to where the round began.
constexpr double kReach = 8;
// A coordinate is at a limit if the model allows no such step uphill.
constexpr double kNearALimit = 1e-3;

// One run of NLopt's SLSQP, a quasi-Newton method, which steps back from a point that has no value.
class Climb {
 public:
  explicit Climb(Objective& objective) : objective_(objective), start_(objective.best()) {
    // Its first step is as long as the gradient.
    for (const double slope : start_.gradient) steepest_ = std::max(steepest_, std::abs(slope));
  }

  absl::Status Run(const std::vector<bool>& held) {
    const auto count = static_cast<unsigned>(held.size());
    const std::unique_ptr<nlopt_opt_s, decltype(&nlopt_destroy)> owner(
        optimiser_ = nlopt_create(NLOPT_LD_SLSQP, count), nlopt_destroy);
    if (optimiser_ == nullptr) return absl::ResourceExhaustedError("the optimiser has no memory");
    Vector coordinates = start_.coordinates;
    Vector lower = coordinates;
    Vector upper = coordinates;
    for (unsigned index = 0; index < count; ++index) {
      lower[index] -= held[index] ? 0 : kReach;
      upper[index] += held[index] ? 0 : kReach;
    }
    nlopt_set_lower_bounds(optimiser_, lower.data());
    nlopt_set_upper_bounds(optimiser_, upper.data());
    nlopt_set_min_objective(optimiser_, Call, this);
    nlopt_set_ftol_abs(optimiser_, kGainToGoOn / steepest_);
    nlopt_set_maxeval(optimiser_, kEvaluationsPerParameter * static_cast<int>(count + 1));
    double loss = 0;
    nlopt_optimize(optimiser_, coordinates.data(), &loss);  // The objective knows the best point.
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
      last_ = std::move(point).value_or(std::nullopt);
    }
    for (std::size_t index = 0; index < count && gradient != nullptr; ++index) {
      gradient[index] = last_ ? -last_->gradient[index] / steepest_ : 0;
    }
    return last_ ? (start_.log_likelihood - last_->log_likelihood) / steepest_ : kInfinity;
  }

  Objective& objective_;
  const Point start_;
  std::optional<Point> last_ = start_;
  double steepest_ = 1e-3;
  nlopt_opt optimiser_ = nullptr;
  absl::Status status_;
  std::exception_ptr thrown_;
};

std::vector<bool> AtLimits(const Objective& objective) {
  const Point& point = objective.best();
  std::vector<bool> at_limit;
  for (const double slope : point.gradient) {
    Vector uphill = point.coordinates;
    uphill[at_limit.size()] += std::copysign(kNearALimit, slope);
    at_limit.push_back(!objective.Allows(uphill));
  }
  return at_limit;
}

// Tries ever shorter steps, and returns whether one has gained enough to matter.
absl::StatusOr<bool> TryStep(Objective& objective, const Point& from, const Vector& step,
                             double length, int tries) {
  for (; tries-- > 0 && !step.empty(); length /= 4) {
    Vector coordinates = from.coordinates;
    for (std::size_t index = 0; index < step.size(); ++index) {
      coordinates[index] += std::clamp(length * step[index], -kReach, kReach);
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
                      TryStep(objective, from, direction, std::copysign(2, slope), 2));
    if (gained) return true;
  }
  WHENABOUTS_ASSIGN(const bool gained, TryStep(objective, from, curvature.escape, 1, 3));
  return gained ? true : TryStep(objective, from, curvature.escape, -1, 3);
}

}  // namespace

absl::StatusOr<Summit> Maximise(Objective& objective) {
  const Vector start = objective.best().coordinates;
  std::vector<bool> held(start.size());
  for (int round = 0; round < kMaxRounds; ++round) {
    if (std::ranges::count(held, false) > 0) WHENABOUTS_TRY(Climb(objective).Run(held));
    if (std::exchange(held, AtLimits(objective)) != held) continue;
    const Point point = objective.best();
    WHENABOUTS_ASSIGN(const Curvature curvature, MeasureCurvature(objective, point, held));
    const bool is_near = curvature.gain <= kGainAtASummit;
    WHENABOUTS_TRY(TryStep(objective, point, curvature.newton_step, 1, is_near ? 1 : 4).status());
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
