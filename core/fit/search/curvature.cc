#include "core/fit/search/curvature.h"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>

#include "core/base/status_macros.h"
#include "core/transient/rounding.h"

namespace whenabouts::fit {
namespace {

// Differences to one side are good to about 1e-6, and those to both to about 1e-8.
constexpr double kStepToOneSide = 1e-6;
constexpr double kStepToBothSides = 1e-5;
// With less information of its own, a coordinate is left out: its error would be 100.
constexpr double kLeastInformation = 1e-4;
// Of the information scaled to a diagonal of 1: what one side suffices for, and what both can tell
// from 0.
constexpr double kEigenvalueForOneSide = 1e-3;
constexpr double kLeastEigenvalue = 1e-7;
// The 95% interval of a rate then spans a factor of over 100,000.
constexpr double kLargestError = 3;
constexpr double kLargestSignedError = 100;  // In its unit.
// How far a probe moves a coordinate, and the falls in the log-likelihood that count.
constexpr double kProbeDistance = 3;
constexpr double kNoticeableFall = 0.01;
constexpr double kFallBeyondASummit = 1e-4;
constexpr double kNoticeableShare = 0.01;  // Of a direction.

Vector AsVector(const Eigen::VectorXd& vector) { return {vector.begin(), vector.end()}; }

bool IsTooWide(const Scale& scale, double coordinate, double error) {
  if (scale.kind == Scale::Kind::kSigned)
    return error * std::cosh(coordinate) > kLargestSignedError;
  return error * scale.unit > kLargestError || error > kLargestSignedError;
}

// The observed information, scaled to a diagonal of 1 and taken apart.
struct Spectrum {
  Eigen::VectorXd units;
  Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver;
};

absl::StatusOr<Spectrum> SpectrumAt(Objective& objective, const Point& point,
                                    const std::vector<bool>& held, bool to_both_sides) {
  const auto count = std::ssize(held);
  const double length = to_both_sides ? kStepToBothSides : kStepToOneSide;
  Eigen::MatrixXd sum = Eigen::MatrixXd::Zero(count, count);
  for (Eigen::Index column = 0; column < count; ++column) {
    int sides = 0;
    for (const double step : {length, -length}) {
      if (held[column] || (sides > 0 && !to_both_sides)) break;
      Vector coordinates = point.coordinates;
      coordinates[column] += step;
      WHENABOUTS_ASSIGN(const std::optional<Point> near, objective.At(std::move(coordinates)));
      if (!near) continue;
      ++sides;
      for (Eigen::Index row = 0; row < count; ++row) {
        if (!held[row]) sum(row, column) += (point.gradient[row] - near->gradient[row]) / step;
      }
    }
    sum.col(column) /= std::max(sides, 1);
  }
  const Eigen::MatrixXd information = (sum + sum.transpose()) / 2;
  Spectrum spectrum{Eigen::VectorXd::Zero(count)};
  for (Eigen::Index index = 0; index < count; ++index) {
    const double own = std::abs(information(index, index));
    if (own >= kLeastInformation) spectrum.units[index] = 1 / std::sqrt(own);
  }
  Eigen::MatrixXd scaled = spectrum.units.asDiagonal() * information * spectrum.units.asDiagonal();
  // One that is left out has no part in any direction.
  scaled.diagonal() += (spectrum.units.array() == 0).cast<double>().matrix();
  spectrum.solver.compute(scaled);
  return spectrum;
}

}  // namespace

absl::StatusOr<Curvature> MeasureCurvature(Objective& objective, const Point& point,
                                           const std::vector<bool>& held) {
  WHENABOUTS_ASSIGN(Spectrum spectrum, SpectrumAt(objective, point, held, /*to_both_sides=*/false));
  if (spectrum.solver.eigenvalues()[0] < kEigenvalueForOneSide) {
    WHENABOUTS_ASSIGN(spectrum, SpectrumAt(objective, point, held, /*to_both_sides=*/true));
  }
  const auto& [units, solver] = spectrum;
  const Eigen::Index count = units.size();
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
    } else if (flat(index, index) > kLeastEigenvalue * inverse(index, index)) {
      direction = units.cwiseProduct(flat.col(index));
    } else if (IsTooWide(objective.scales()[index], point.coordinates[index],
                         std::sqrt(covariance(index, index)))) {
      direction = covariance.col(index);
    }
    if (direction.size() > 0) direction /= direction[index];
    curvature.flat_directions.push_back(AsVector(direction));
  }
  return curvature;
}

// It runs away if it loses nothing by going further, and would by going back.
absl::StatusOr<Doubt> ExplainFlatness(Objective& objective, const Point& point,
                                      std::size_t parameter, const Vector& direction,
                                      const Vector& start) {
  double way = point.coordinates[parameter] - start[parameter];
  if (std::abs(way) < kProbeDistance) {
    // Along a ridge that bends, a straight probe would fall too.
    const auto moves = [](double share) { return std::abs(share) > kNoticeableShare; };
    if (std::ranges::count_if(direction, moves) > 1) return Doubt::kUndetermined;
    way = std::copysign(kProbeDistance, point.gradient[parameter]);
  }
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
  if (further.value_or(0) > kFallBeyondASummit || back.value_or(kInfinity) < kNoticeableFall) {
    return Doubt::kUndetermined;
  }
  const Scale::Kind kind = objective.scales()[parameter].kind;
  if (way < 0 && kind != Scale::Kind::kSigned) return Doubt::kRunsToZero;
  return kind == Scale::Kind::kChance ? Doubt::kAtLimit : Doubt::kRunsToInfinity;
}

}  // namespace whenabouts::fit
