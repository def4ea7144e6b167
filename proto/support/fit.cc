#include "proto/support/fit.h"

#include <cmath>
#include <cstddef>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "core/base/status_macros.h"
#include "core/text/utf8.h"
#include "whenabouts/v1/evidence.pb.h"

namespace whenabouts {
namespace {

constexpr int kMostFittedParameters = 100;
// Of a correlation. It allows for a covariance that was written with five digits.
constexpr double kCorrelationSlack = 1e-3;

template <typename... Parts>
absl::Status BadFit(const Parts&... parts) {
  return absl::InvalidArgumentError(absl::StrCat(parts...));
}

absl::Status CheckFittedParameters(const v1::Fit& fit) {
  if (fit.parameters().empty()) return BadFit("it has no parameters");
  if (fit.parameters_size() > kMostFittedParameters) {
    return BadFit("its ", fit.parameters_size(), " parameters are above the limit of ",
                  kMostFittedParameters);
  }
  std::set<std::string> names;
  for (const v1::FittedParameter& parameter : fit.parameters()) {
    const std::string& name = parameter.name();
    if (name.empty()) return BadFit("parameter ", names.size() + 1, " has no name");
    if (!names.insert(name).second || fit.constants().count(name) > 0) {
      return BadFit("it gives ", Quoted(name), " twice");
    }
    if (!std::isfinite(parameter.estimate())) {
      return BadFit("the estimate of ", Quoted(name), " is no finite number");
    }
    if (!v1::Doubt_IsValid(parameter.doubt())) {
      return BadFit("the doubt about ", Quoted(name), " is of a kind that this release lacks");
    }
  }
  return absl::OkStatus();
}

// By Cholesky's method, on the lower triangle.
bool IsNearlyPositiveDefinite(std::vector<double> matrix, std::size_t size) {
  for (std::size_t row = 0; row < size; ++row) {
    for (std::size_t column = 0; column <= row; ++column) {
      double rest = matrix[row * size + column] + (row == column ? kCorrelationSlack : 0);
      for (std::size_t k = 0; k < column; ++k) {
        rest -= matrix[row * size + k] * matrix[column * size + k];
      }
      if (row == column && !(rest > 0)) return false;
      matrix[row * size + column] =
          row == column ? std::sqrt(rest) : rest / matrix[column * size + column];
    }
  }
  return true;
}

absl::Status CheckCovariance(const v1::Fit& fit) {
  const int size = fit.parameters_size();
  if (fit.covariance_size() != size * size) {
    return BadFit("its covariance has ", fit.covariance_size(), " numbers, but needs ", size * size,
                  ": one for each pair of parameters");
  }
  std::vector<double> errors;
  for (const v1::FittedParameter& parameter : fit.parameters()) {
    const double variance = fit.covariance(static_cast<int>(errors.size()) * (size + 1));
    if (!(variance >= 0 && std::isfinite(variance))) {
      return BadFit("its covariance gives ", Quoted(parameter.name()), " the variance ", variance);
    }
    const double error = errors.emplace_back(std::sqrt(variance));
    // Only the covariance is used, so a change to the other would go unnoticed.
    constexpr double kErrorSlack = 0.01;
    if (parameter.has_standard_error() &&
        !(std::abs(parameter.standard_error() - error) <= kErrorSlack * error)) {
      return BadFit("the standard error of ", Quoted(parameter.name()), " is ",
                    parameter.standard_error(), ", but its covariance makes it ", error);
    }
  }
  std::vector<double> correlations;
  for (int row = 0; row < size; ++row) {
    for (int column = 0; column < size; ++column) {
      const double entry = fit.covariance(row * size + column);
      const double scale = errors[row] * errors[column];
      if (!(std::abs(entry - fit.covariance(column * size + row)) <= kCorrelationSlack * scale)) {
        return BadFit("its covariance is not symmetric for ", Quoted(fit.parameters(row).name()),
                      " and ", Quoted(fit.parameters(column).name()));
      }
      correlations.push_back(entry == 0 ? 0 : entry / scale);
    }
  }
  if (IsNearlyPositiveDefinite(std::move(correlations), errors.size())) return absl::OkStatus();
  return BadFit("its covariance is not positive semidefinite, so no estimates can have it");
}

}  // namespace

absl::Status CheckFit(const v1::Fit& fit) {
  WHENABOUTS_TRY(CheckFittedParameters(fit));
  if (fit.state() == v1::FIT_STATE_UNSPECIFIED) return BadFit("it has no state");
  if (fit.state() != v1::FIT_STATE_CONVERGED) {
    return BadFit("it has not converged, so its values are not to be relied on; fit again, or ",
                  "give them with --const");
  }
  v1::TimeUnit unit = v1::TIME_UNIT_UNSPECIFIED;
  v1::TimeUnit_Parse("TIME_UNIT_" + absl::AsciiStrToUpper(fit.time_unit()), &unit);
  if (!fit.time_unit().empty() && unit == v1::TIME_UNIT_UNSPECIFIED) {
    return BadFit("its time unit ", Quoted(fit.time_unit()), " is none such as 'day' or 'year'");
  }
  return CheckCovariance(fit);
}

}  // namespace whenabouts
