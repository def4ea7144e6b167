#include "core/fit/search/objective.h"

#include <cmath>
#include <utility>

namespace whenabouts::fit {

double Scale::ValueAt(double coordinate) const {
  if (kind == Kind::kSigned) return origin + unit * std::sinh(coordinate);
  return kind == Kind::kPositive ? std::exp(unit * coordinate) : 1 / (1 + std::exp(-coordinate));
}

double Scale::SlopeAt(double coordinate) const {
  if (kind == Kind::kSigned) return unit * std::cosh(coordinate);
  return ValueAt(coordinate) * (kind == Kind::kPositive ? unit : ValueAt(-coordinate));
}

double Scale::CoordinateOf(double value) const {
  if (kind == Kind::kSigned) return std::asinh((value - origin) / unit);
  return kind == Kind::kPositive ? std::log(value) / unit : std::log(value / (1 - value));
}

Vector Objective::ValuesAt(std::span<const double> coordinates) const {
  Vector values;
  for (const Scale& scale : scales_) values.push_back(scale.ValueAt(coordinates[values.size()]));
  return values;
}

std::optional<Point> Objective::WithBarrier(Point point, std::span<const Limit> limits,
                                            double weight) const {
  const LogLikelihood barrier = likelihood_.Barrier(limits, ValuesAt(point.coordinates));
  point.log_likelihood += weight * barrier.value;
  for (std::size_t index = 0; index < scales_.size(); ++index) {
    point.gradient[index] +=
        weight * barrier.gradient[index] * scales_[index].SlopeAt(point.coordinates[index]);
  }
  return std::isfinite(barrier.value) ? std::optional(std::move(point)) : std::nullopt;
}

absl::StatusOr<std::optional<Point>> Objective::At(Vector coordinates) {
  absl::StatusOr<LogLikelihood> found = likelihood_.At(ValuesAt(coordinates), context_);
  if (absl::IsOutOfRange(found.status())) {
    refusal_ = found.status();
    return std::nullopt;
  }
  if (!found.ok()) return found.status();
  ++evaluations_;
  Point point{std::move(coordinates), found->value, std::move(found->gradient)};
  for (std::size_t index = 0; index < scales_.size(); ++index) {
    point.gradient[index] *= scales_[index].SlopeAt(point.coordinates[index]);
  }
  if (!has_best() || point.log_likelihood > best_.log_likelihood) {
    best_ = point;
    on_progress_(*this);
  }
  return point;
}

}  // namespace whenabouts::fit
