#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "core/fit/likelihood/likelihood.h"

// This folder looks for the likeliest values, and judges them. It moves each parameter by a
// *coordinate*, in which a step of 1 changes the model about as much whatever the parameter.
namespace whenabouts::fit {

// How a parameter follows from its coordinate x. A plain value.
struct Scale {
  enum class Kind {
    kPositive,  // exp(unit * x)
    kChance,    // 1 / (1 + exp(-x))
    kSigned,    // origin + unit * sinh(x)
  };

  double ValueAt(double coordinate) const;
  double SlopeAt(double coordinate) const;
  double CoordinateOf(double value) const;

  Kind kind = Kind::kPositive;
  double unit = 1;
  double origin = 0;
};

// A plain value.
struct Point {
  Vector coordinates;
  double log_likelihood = 0;
  Vector gradient;  // By the coordinates.
};

// The log-likelihood by coordinates. It remembers the best point. What it is given must outlive it.
// Not thread-safe.
class Objective {
 public:
  // `on_progress` is called whenever there is a better point.
  Objective(Likelihood& likelihood, std::vector<Scale> scales, const WorkContext& context,
            std::function<void(const Objective&)> on_progress)
      : likelihood_(likelihood),
        scales_(std::move(scales)),
        context_(context),
        on_progress_(std::move(on_progress)) {}

  const std::vector<Scale>& scales() const { return scales_; }
  std::size_t evaluations() const { return evaluations_; }
  bool has_best() const { return !best_.coordinates.empty(); }
  const Point& best() const { return best_; }

  Vector ValuesAt(std::span<const double> coordinates) const;
  std::vector<Limit> BrokenBy(std::span<const double> coordinates) const {
    return likelihood_.BrokenBy(ValuesAt(coordinates));
  }
  // Adds so many times Likelihood::Barrier. Nothing if the point has no room.
  std::optional<Point> WithBarrier(Point point, std::span<const Limit> limits, double weight) const;
  // Nothing where Likelihood::At is out of range; `refusal` then says why.
  absl::StatusOr<std::optional<Point>> At(Vector coordinates);
  const absl::Status& refusal() const { return refusal_; }

 private:
  Likelihood& likelihood_;
  const std::vector<Scale> scales_;
  const WorkContext& context_;
  const std::function<void(const Objective&)> on_progress_;
  std::size_t evaluations_ = 0;
  Point best_;
  absl::Status refusal_;
};

}  // namespace whenabouts::fit
