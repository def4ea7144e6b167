#include "core/analysis/estimated_range.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <utility>

#include "core/analysis/early_range.h"
#include "core/base/status_macros.h"

namespace whenabouts {
namespace {

constexpr double kNormalQuantile = 1.959963984540054;  // At 97.5%.
constexpr double kStepInErrors = 1e-3;
constexpr double kProbeTolerance = 1e-10;  // Relative.

// Where estimates are closest to normal, and from where every number leads back to a valid value.
class NormalScale {
 public:
  NormalScale(const Model& model, const Query& query, const WorkContext& context)
      : is_likelihood_(query.quantity == Quantity::kLikelihood) {
    if (is_likelihood_) return;
    EarlyRange range(model, query);
    range.TryToLearn(context);
    is_probability_ = range.Of(0).upper <= 1;
  }

  Range Of(const Side& side) const {
    if (is_likelihood_) return {side.log_lower, side.log_upper};
    return {To(side.lower), To(side.upper)};
  }

  double From(double scaled) const {
    return is_probability_ ? 1 / (1 + std::exp(-scaled)) : std::exp(scaled);
  }

 private:
  double To(double value) const {
    return std::log(value) - (is_probability_ ? std::log1p(-std::min(value, 1.0)) : 0);
  }

  bool is_likelihood_;
  bool is_probability_ = false;
};

// The query for the value under one timing.
Query QueryAt(const Query& query, const std::vector<double>& timing, Objective objective) {
  Query precise{.property = query.property,
                .weights = query.weights,
                .evidence = query.evidence,
                .objective = objective,
                .quantity = query.quantity,
                .relative_tolerance = kProbeTolerance,
                .at = query.at,
                .initial = query.initial,
                .start_at_first = query.start_at_first};
  for (std::size_t i = 0; i < timing.size(); ++i) {
    precise.evidence[i].window = {{timing[i], timing[i]}};
  }
  std::ranges::stable_sort(precise.evidence, {},
                           [](const Observation& each) { return each.window.front().from; });
  return precise;
}

// The value at the low end and at the high end, on the normal scale.
using EndValues = std::array<Range, 2>;

absl::StatusOr<EndValues> ValuesIn(const Analyzer& analyzer, const std::vector<Query>& probes,
                                   const NormalScale& scale, const WorkContext& context) {
  std::vector<Range> values;
  for (const Query& probe : probes) {
    Update last;
    WHENABOUTS_TRY(
        analyzer.Analyze(probe, context, [&last](const Update& update) { last = update; }));
    // An interrupted analysis succeeds, with bounds that are of no use here.
    WHENABOUTS_TRY(context.Check());
    if (last.min) values.push_back(scale.Of(*last.min));
    if (last.max) values.push_back(scale.Of(*last.max));
  }
  return EndValues{values.front(), values.back()};
}

// None where rounding could explain it, as for a value that is certain.
double ChangeBetween(const Range& before, const Range& after) {
  if (after.lower <= before.upper && before.lower <= after.upper) return 0;
  const double change = (after.lower + after.upper - before.lower - before.upper) / 2;
  return std::isfinite(change) ? change : 0;
}

double StandardError(const std::vector<double>& slopes, const std::vector<double>& covariance) {
  double variance = 0;
  for (std::size_t row = 0; row < slopes.size(); ++row) {
    for (std::size_t column = 0; column < slopes.size(); ++column) {
      variance += slopes[row] * covariance[row * slopes.size() + column] * slopes[column];
    }
  }
  return std::sqrt(std::max(variance, 0.0));
}

}  // namespace

double StepFor(double estimate, double standard_error) {
  // A rate may be far smaller than its error, but an effect may be near 0 by chance.
  return kStepInErrors * std::clamp(std::abs(estimate), standard_error / 100, standard_error);
}

absl::StatusOr<EstimatedRange> EstimateRange(const Analyzer& fitted, const Uncertainty& uncertainty,
                                             VariedModels varied, const Query& query,
                                             const Update& update, const WorkContext& context) {
  WHENABOUTS_TRY(context.Check());
  const std::optional<Side>& low = update.min ? update.min : update.max;
  const std::optional<Side>& high = update.max ? update.max : update.min;
  const std::size_t count = query.evidence.size();
  if (!low || !high || low->witness.size() != count || high->witness.size() != count) {
    return absl::FailedPreconditionError("the analysis stopped before it had tried a timing");
  }
  std::vector<Query> probes;
  if (update.min && update.max && low->witness == high->witness) {
    probes.push_back(QueryAt(query, low->witness, Objective::kBoth));
  } else {
    if (update.min) probes.push_back(QueryAt(query, low->witness, Objective::kMin));
    if (update.max) probes.push_back(QueryAt(query, high->witness, Objective::kMax));
  }

  const NormalScale scale(fitted.model(), query, context);
  WHENABOUTS_ASSIGN(const EndValues at_estimates, ValuesIn(fitted, probes, scale, context));
  const std::vector<double>& steps = uncertainty.steps;
  std::array slopes = {std::vector<double>(steps.size()), std::vector<double>(steps.size())};
  WHENABOUTS_TRY(context.TryEach(steps.size(), [&](std::size_t constant) {
    WHENABOUTS_ASSIGN(const auto analyzer, varied(constant));
    WHENABOUTS_ASSIGN(const EndValues values, ValuesIn(*analyzer, probes, scale, context));
    for (std::size_t end = 0; end < slopes.size(); ++end) {
      slopes[end][constant] = ChangeBetween(at_estimates[end], values[end]) / steps[constant];
    }
    return absl::OkStatus();
  }));
  const double below = kNormalQuantile * StandardError(slopes[0], uncertainty.covariance);
  const double above = kNormalQuantile * StandardError(slopes[1], uncertainty.covariance);
  if (!std::isfinite(below + above)) {
    return absl::FailedPreconditionError("the doubt about the constants is too large");
  }
  EstimatedRange range{low->lower, high->upper};
  if (below > 0) range.lower = std::min(range.lower, scale.From(scale.Of(*low).lower - below));
  if (above > 0) range.upper = std::max(range.upper, scale.From(scale.Of(*high).upper + above));
  return range;
}

}  // namespace whenabouts
