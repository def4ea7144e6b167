#include "core/fit/search/first_values.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <utility>

#include "core/fit/cohort/build_cohort.h"

namespace whenabouts::fit {
namespace {

constexpr std::size_t kCohortsToSample = 32;
constexpr std::size_t kTermsToSample = 256;
constexpr int kSettlingRounds = 6;
// Holds a parameter that scales other rates, as a hazard ratio does, near 1.
constexpr double kPullTowardsOne = 1e-3;
// How often a rate would lead to a jump in the time of an average asset.
constexpr std::array kJumpsToTry = {0.2, 1.0, 5.0};

bool AllowsWith(const Likelihood& likelihood, Vector values, std::size_t index, double value) {
  values[index] = value;
  return likelihood.Allows(values);
}

// A covariate in an exponent may be in the thousands, so powers come first at 1.
std::vector<Vector> AllowedTrials(const Likelihood& likelihood,
                                  std::span<const FreeParameter> parameters,
                                  std::span<const std::optional<double>> neutral) {
  const std::vector<Vector> plain = TrialValues(parameters);
  std::vector<Vector> trials = plain;
  for (Vector& values : trials) {
    for (std::size_t index = 0; index < values.size(); ++index) {
      if (!parameters[index].guess) values[index] = neutral[index].value_or(values[index]);
    }
  }
  if (trials != plain) trials.insert(trials.end(), plain.begin(), plain.end());
  std::erase_if(trials, [&](const Vector& values) { return !likelihood.Allows(values); });
  return trials;
}

// A chance cannot pass 1, not even beside large values of the others, as `b` in `a - b` can.
std::vector<Scale> ScalesAround(const Likelihood& likelihood, const Vector& allowed) {
  constexpr double kAboveOne = 1.001;
  constexpr double kLarge = 1e3;
  std::vector<Scale> scales(allowed.size());
  Vector large = allowed;
  for (std::size_t index = 0; index < allowed.size(); ++index) {
    if (AllowsWith(likelihood, large, index, kLarge)) large[index] = kLarge;
  }
  for (std::size_t index = 0; index < allowed.size(); ++index) {
    if (allowed[index] < 0 || AllowsWith(likelihood, allowed, index, -1e-6 * allowed[index])) {
      scales[index].kind = Scale::Kind::kSigned;
    } else if (allowed[index] < 1 && !AllowsWith(likelihood, allowed, index, kAboveOne) &&
               !AllowsWith(likelihood, large, index, kAboveOne)) {
      scales[index].kind = Scale::Kind::kChance;
    }
  }
  return scales;
}

// Shows `visit` a sample of the terms: each one's value, and its derivatives by the parameters.
template <typename Visit>
void VisitTerms(const Fleet& fleet, std::vector<TermId> Cohort::* kind, const Vector& parameters,
                Visit visit) {
  const std::size_t cohorts = fleet.cohorts.size();
  for (std::size_t index = 0; index < cohorts; index += cohorts / kCohortsToSample + 1) {
    const Cohort& cohort = fleet.cohorts[index];
    const std::vector<TermId>& terms = cohort.*kind;
    const Vector values = cohort.tape.Evaluate(parameters);
    for (std::size_t at = 0; at < terms.size(); at += terms.size() / kTermsToSample + 1) {
      if (!(values[terms[at]] > 0)) continue;
      Vector by_term(values.size());
      by_term[terms[at]] = 1;
      visit(values[terms[at]], cohort.tape.Differentiate(values, std::move(by_term)));
    }
  }
}

// Gauss and Newton's steps, in the logarithms of the `free` parameters and of the rates.
Vector WithRatesNear(double rate, const Likelihood& likelihood, const std::vector<bool>& free,
                     Vector values) {
  const auto count = std::ssize(values);
  for (int round = 0; round < kSettlingRounds; ++round) {
    Eigen::MatrixXd normal = kPullTowardsOne * Eigen::MatrixXd::Identity(count, count);
    Eigen::VectorXd right = Eigen::VectorXd::Zero(count);
    for (Eigen::Index index = 0; index < count; ++index) {
      if (free[index]) right[index] = -kPullTowardsOne * std::log(values[index]);
    }
    VisitTerms(likelihood.fleet(), &Cohort::rate_terms, values,
               [&](double value, const Vector& slopes) {
                 Eigen::VectorXd row(count);
                 for (Eigen::Index index = 0; index < count; ++index) {
                   row[index] = free[index] ? slopes[index] * values[index] / value : 0;
                 }
                 normal += row * row.transpose();
                 right += row * std::log(rate / value);
               });
    for (Eigen::VectorXd step = normal.ldlt().solve(right); step.norm() > 0.01; step /= 2) {
      if (!step.allFinite()) return values;
      Vector next = values;
      for (Eigen::Index index = 0; index < count; ++index) {
        next[index] *= std::exp(std::clamp(step[index], -5.0, 5.0));
      }
      if (!likelihood.Allows(next)) continue;
      values = std::move(next);
      break;
    }
  }
  return values;
}

// A step of one unit changes no rate or chance by much more than its own size.
void SetUnits(const Fleet& fleet, const Vector& values, const std::vector<bool>& is_in_a_power,
              std::vector<Scale>& scales) {
  Vector steepest(values.size());
  for (const auto kind : {&Cohort::rate_terms, &Cohort::chance_terms}) {
    VisitTerms(fleet, kind, values, [&](double value, const Vector& slopes) {
      for (std::size_t index = 0; index < slopes.size(); ++index) {
        steepest[index] = std::max(steepest[index], std::abs(slopes[index]) / value);
      }
    });
  }
  for (std::size_t index = 0; index < scales.size(); ++index) {
    if (!std::isnormal(steepest[index])) continue;
    Scale& scale = scales[index];
    if (scale.kind == Scale::Kind::kSigned)
      scale = {scale.kind, 1 / steepest[index], values[index]};
    if (scale.kind == Scale::Kind::kPositive && is_in_a_power[index]) {
      scale.unit = std::min(1 / (steepest[index] * values[index]), 1.0);
    }
  }
}

}  // namespace

absl::StatusOr<FirstValues> ChooseFirstValues(const Likelihood& likelihood,
                                              std::span<const FreeParameter> parameters) {
  const Fleet& fleet = likelihood.fleet();
  std::vector<std::optional<double>> neutral(parameters.size());
  for (const Cohort& cohort : fleet.cohorts) cohort.tape.SetPowersNeutral(neutral);
  const std::vector<Vector> allowed = AllowedTrials(likelihood, parameters, neutral);
  if (allowed.empty()) {
    return absl::InvalidArgumentError(
        "at all values that were tried, some asset has a negative rate or a chance outside [0, 1]; "
        "give guesses at which none has, as in --fit a=0.5,b=0.01");
  }
  FirstValues first{ScalesAround(likelihood, allowed[0])};
  std::vector<bool> free;
  std::vector<bool> is_in_a_power;
  for (std::size_t index = 0; index < parameters.size(); ++index) {
    is_in_a_power.push_back(neutral[index].has_value());
    free.push_back(!parameters[index].guess && !neutral[index] &&
                   first.scales[index].kind != Scale::Kind::kChance);
  }
  const double time = fleet.time > 0 ? fleet.time / static_cast<double>(fleet.assets) : 1;
  std::vector<Vector>& starts = first.coordinates;
  for (const double jumps : kJumpsToTry) {
    Vector values = WithRatesNear(jumps / time, likelihood, free, allowed[0]);
    // Parameters that start equal would stay so in a model that treats them alike.
    Vector apart = values;
    for (std::size_t index = 0; index < apart.size(); ++index) {
      if (free[index]) apart[index] *= 1 + 0.1 * std::sin(static_cast<double>(index));
    }
    starts.push_back(likelihood.Allows(apart) ? apart : values);
  }
  starts.erase(std::unique(starts.begin(), starts.end()), starts.end());
  SetUnits(fleet, starts[starts.size() / 2], is_in_a_power, first.scales);
  first.fallbacks = allowed;
  for (std::vector<Vector>* points : {&starts, &first.fallbacks}) {
    for (Vector& point : *points) {
      std::ranges::transform(first.scales, point, point.begin(), &Scale::CoordinateOf);
    }
  }
  return first;
}

}  // namespace whenabouts::fit
