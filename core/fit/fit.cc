#include "core/fit/fit.h"

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "core/base/status_macros.h"
#include "core/fit/cohort/build_cohort.h"
#include "core/fit/reports.h"
#include "core/fit/search/first_values.h"
#include "core/fit/search/maximise.h"
#include "core/formats/outline_model.h"
#include "core/model/message.h"

namespace whenabouts {
namespace fit {
namespace {

constexpr double kErrorsInNinetyFivePercent = 1.959963984540054;

absl::Status CheckParameters(const FitQuery& query, const WorkContext& context) {
  if (query.parameters.empty() || query.parameters.size() > kMaxFreeParameters) {
    return absl::InvalidArgumentError(Concat("a fit takes from 1 to ", kMaxFreeParameters,
                                             " constants, but has ", query.parameters.size()));
  }
  WHENABOUTS_ASSIGN(const ModelOutline outline, OutlineModel(query.source, context));
  std::set<std::string_view> seen;
  for (const auto& [name, guess] : query.parameters) {
    const auto refuse = [&, &name = name](const auto&... cause) {
      return absl::InvalidArgumentError(Concat("cannot fit ", Quoted(name), ": ", cause...));
    };
    if (!seen.insert(name).second) return refuse("it is listed twice");
    if (guess && !std::isfinite(*guess)) return refuse("its guess is ", *guess);
    if (query.source.constants.contains(name)) return refuse("--const gives it a value too");
    if (outline.valued_constants.contains(name)) {
      return refuse("the model gives it a value; leave that out, as in const double ", name, ";");
    }
    if (!outline.open_constants.contains(name)) {
      return refuse("the model has no such open constant",
                    Suggestion(name, KeysOf(outline.open_constants)));
    }
  }
  return absl::OkStatus();
}

Fit FitAt(const Point& point, const Objective& objective, const FitQuery& query,
          const Fleet& fleet) {
  Fit fit{.log_likelihood = point.log_likelihood,
          .evaluations = objective.evaluations(),
          .asset_count = fleet.assets,
          .observation_count = fleet.observations,
          .assets_with_unsure_start = fleet.unsure_starts};
  for (const double value : objective.ValuesAt(point.coordinates)) {
    fit.parameters.push_back({query.parameters[fit.parameters.size()].name, value});
  }
  return fit;
}

void AddSpread(const Summit& summit, std::span<const Scale> scales, Fit& fit) {
  const std::size_t count = scales.size();
  Vector slopes(count);
  for (std::size_t index = 0; index < count; ++index) {
    FittedParameter& parameter = fit.parameters[index];
    parameter.doubt = summit.doubts[index];
    if (parameter.doubt != Doubt::kNone) continue;
    const Scale& scale = scales[index];
    const double coordinate = summit.point.coordinates[index];
    const double error = std::sqrt(summit.covariance[index * count + index]);
    const double reach = kErrorsInNinetyFivePercent * error;
    slopes[index] = scale.SlopeAt(coordinate);
    const auto end = [&](double side) {
      return scale.kind == Scale::Kind::kSigned ? parameter.estimate + side * reach * slopes[index]
                                                : scale.ValueAt(coordinate + side * reach);
    };
    parameter.spread = {error * slopes[index], end(-1), end(1)};
  }
  for (std::size_t at = 0; at < count * count; ++at) {
    const auto [row, column] = std::minmax({at / count, at % count});
    fit.covariance.push_back(
        slopes[row] * slopes[column] * summit.covariance[row * count + column] + 0);
  }
}

absl::StatusOr<Fit> Search(const FitQuery& query, const Likelihood& likelihood,
                           const FirstValues& first, Objective& objective,
                           const WorkContext& context) {
  for (const std::vector<Vector>* starts : {&first.coordinates, &first.fallbacks}) {
    if (objective.has_best()) break;
    for (const Vector& start : *starts) WHENABOUTS_TRY(objective.At(start).status());
  }
  if (!objective.has_best()) {
    return absl::InvalidArgumentError(Concat(
        "the likelihood cannot be computed at the first values, since ",
        std::string(objective.refusal().message()), "; give better guesses, as in --fit a=0.5"));
  }
  WHENABOUTS_ASSIGN(const Summit summit, Maximise(objective));
  Fit fit = FitAt(summit.point, objective, query, likelihood.fleet());
  fit.state = summit.covariance.empty() ? FitState::kNotConverged : FitState::kConverged;
  if (fit.state == FitState::kConverged) AddSpread(summit, objective.scales(), fit);
  // The estimates stand without the table.
  fit.reports = CountReports(likelihood, objective.ValuesAt(summit.point.coordinates), context)
                    .value_or(std::vector<ReportCount>());
  return fit;
}

}  // namespace
}  // namespace fit

absl::Status FitModel(const FitQuery& query, const WorkContext& context,
                      const std::function<void(const Fit&)>& listener) {
  WHENABOUTS_TRY(fit::CheckParameters(query, context));
  std::vector<LeftOutAsset> left_out;
  WHENABOUTS_ASSIGN(const fit::Fleet fleet, fit::BuildFleet(query, left_out, context));
  fit::Likelihood likelihood(fleet);
  WHENABOUTS_ASSIGN(const fit::FirstValues first, ChooseFirstValues(likelihood, query.parameters));
  const auto best_of = [&](const fit::Objective& objective) {
    return fit::FitAt(objective.best(), objective, query, fleet);
  };
  fit::Objective objective(likelihood, first.scales, context,
                           [&](const fit::Objective& self) { listener(best_of(self)); });
  absl::StatusOr<Fit> last = fit::Search(query, likelihood, first, objective, context);
  if (IsInterruption(last.status()) && objective.has_best()) {
    const bool cancelled = absl::IsCancelled(last.status());
    last = best_of(objective);
    last->state = cancelled ? FitState::kCancelled : FitState::kTimeLimit;
  }
  WHENABOUTS_TRY(last.status());
  last->left_out = std::move(left_out);
  listener(*last);
  return absl::OkStatus();
}

}  // namespace whenabouts
