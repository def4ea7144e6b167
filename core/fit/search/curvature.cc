#include "core/fit/search/curvature.h"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>

#include "core/base/status_macros.h"
#include "core/transient/rounding.h"

namespace whenabouts::fit {
namespace {

constexpr double kDifferenceStep = 1e-6;
// With less information of its own, a coordinate is left out: its error would be 100.
constexpr double kLeastInformation = 1e-4;
// Of the information scaled to a diagonal of 1. The differences are good to about a tenth of this.
constexpr double kLeastEigenvalue = 2e-5;
constexpr double kLeastShareOfAFlatDirection = 1e-4;
// The 95% interval of a rate then spans a factor of over 100,000.
constexpr double kLargestError = 3;
// How far a probe moves a coordinate, and the fall in the log-likelihood that it takes for one.
constexpr double kProbeDistance = 3;
constexpr double kNoticeableFall = 0.01;

Vector AsVector(const Eigen::VectorXd& vector) { return {vector.begin(), vector.end()}; }

absl::StatusOr<Eigen::MatrixXd> Information(Objective& objective, const Point& point,
                                            const std::vector<bool>& held) {
  const auto count = std::ssize(held);
  Eigen::MatrixXd information = Eigen::MatrixXd::Zero(count, count);
  for (Eigen::Index column = 0; column < count; ++column) {
    if (held[column]) continue;
    for (const double step : {kDifferenceStep, -kDifferenceStep}) {
      Vector coordinates = point.coordinates;
      coordinates[column] += step;
      WHENABOUTS_ASSIGN(const std::optional<Point> near, objective.At(std::move(coordinates)));
      if (!near) continue;
      for (Eigen::Index row = 0; row < count; ++row) {
        if (!held[row])
          information(row, column) = (point.gradient[row] - near->gradient[row]) / step;
      }
      break;
    }
  }
  return Eigen::MatrixXd((information + information.transpose()) / 2);
}

}  // namespace

absl::StatusOr<Curvature> MeasureCurvature(Objective& objective, const Point& point,
                                           const std::vector<bool>& held) {
  WHENABOUTS_ASSIGN(const Eigen::MatrixXd information, Information(objective, point, held));
  const Eigen::Index count = information.rows();
  Eigen::VectorXd units = Eigen::VectorXd::Zero(count);
  for (Eigen::Index index = 0; index < count; ++index) {
    const double own = std::abs(information(index, index));
    if (own >= kLeastInformation) units[index] = 1 / std::sqrt(own);
  }
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(units.asDiagonal() * information *
                                                              units.asDiagonal());
  Eigen::MatrixXd inverse = Eigen::MatrixXd::Zero(count, count);
  Eigen::MatrixXd flat = inverse;  // Projects onto the directions without information.
  for (Eigen::Index index = 0; index < count; ++index) {
    const double eigenvalue = solver.eigenvalues()[index];
    const Eigen::MatrixXd outer =
        solver.eigenvectors().col(index) * solver.eigenvectors().col(index).transpose();
    if (eigenvalue >= kLeastEigenvalue) inverse += outer / eigenvalue;
    if (!(eigenvalue >= kLeastEigenvalue)) flat += outer;
  }
  const Eigen::MatrixXd covariance = units.asDiagonal() * inverse * units.asDiagonal();
  const Eigen::Map<const Eigen::VectorXd> gradient(point.gradient.data(), count);
  const Eigen::VectorXd step = covariance * gradient;
  Curvature curvature{.covariance = {covariance.data(), covariance.data() + covariance.size()},
                      .newton_step = AsVector(step),
                      .gain = step.dot(gradient) / 2};
  if (solver.eigenvalues()[0] < -kLeastEigenvalue) {
    const Eigen::VectorXd escape = units.cwiseProduct(solver.eigenvectors().col(0));
    curvature.escape = AsVector(escape / escape.lpNorm<Eigen::Infinity>());
  }
  for (Eigen::Index index = 0; index < count; ++index) {
    Eigen::VectorXd direction;
    if (units[index] == 0) {
      direction = Eigen::VectorXd::Unit(count, index);
    } else if (flat(index, index) > kLeastShareOfAFlatDirection) {
      direction = units.cwiseProduct(flat.col(index));
    } else if (covariance(index, index) > kLargestError * kLargestError) {
      direction = covariance.col(index);
    }
    if (direction.size() > 0) direction /= direction[index];
    curvature.flat_directions.push_back(AsVector(direction));
  }
  return curvature;
}

// It runs away if it has come far, loses nothing by going further, and would by going back.
absl::StatusOr<Doubt> ExplainFlatness(Objective& objective, const Point& point,
                                      std::size_t parameter, const Vector& direction,
                                      const Vector& start) {
  const double way = point.coordinates[parameter] - start[parameter];
  if (std::abs(way) < kProbeDistance) return Doubt::kUndetermined;
  const auto fall_at = [&](double distance) -> absl::StatusOr<std::optional<double>> {
    Vector coordinates = point.coordinates;
    for (std::size_t index = 0; index < coordinates.size(); ++index) {
      coordinates[index] += distance * direction[index];
    }
    WHENABOUTS_ASSIGN(const std::optional<Point> probe, objective.At(std::move(coordinates)));
    return probe ? std::optional(point.log_likelihood - probe->log_likelihood) : std::nullopt;
  };
  WHENABOUTS_ASSIGN(const std::optional<double> further,
                    fall_at(std::copysign(kProbeDistance, way)));
  WHENABOUTS_ASSIGN(const std::optional<double> back, fall_at(-way));
  if (further.value_or(0) > kNoticeableFall || back.value_or(kInfinity) < kNoticeableFall) {
    return Doubt::kUndetermined;
  }
  const Scale::Kind kind = objective.scales()[parameter].kind;
  if (way < 0 && kind != Scale::Kind::kSigned) return Doubt::kRunsToZero;
  return kind == Scale::Kind::kChance ? Doubt::kAtLimit : Doubt::kRunsToInfinity;
}

}  // namespace whenabouts::fit
