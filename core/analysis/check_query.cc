#include "core/analysis/check_query.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "core/base/status_macros.h"
#include "core/weights/weights.h"

namespace whenabouts {
namespace {

absl::Status CheckNumber(absl::string_view field, std::optional<double> value) {
  if (!value || (std::isfinite(*value) && *value >= 0)) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrFormat("%s is %g, but must be finite and at least 0", field, *value));
}

absl::Status CheckWeights(const Query& query, std::size_t states) {
  if (query.property.empty() == query.weights.empty()) {
    return absl::InvalidArgumentError(
        query.property.empty() ? "the risk needs a property, such as P=? [F<=50 \"failed\"]"
                               : "give either a property or weights, not both");
  }
  if (!query.weights.empty() && query.weights.size() != states) {
    return absl::InvalidArgumentError(absl::StrFormat(
        "weights has %d entries, but the model has %d states", query.weights.size(), states));
  }
  for (std::size_t state = 0; state < query.weights.size(); ++state) {
    if (query.weights[state] >= 0 && query.weights[state] <= kLargestWeight) continue;
    return absl::InvalidArgumentError(absl::StrFormat("weights[%d] is %g, but must lie in [0, %g]",
                                                      state, query.weights[state], kLargestWeight));
  }
  return absl::OkStatus();
}

absl::Status CheckHorizons(const Query& query) {
  if (query.horizons.empty()) return absl::OkStatus();
  if (query.quantity != Quantity::kRisk || query.property.empty()) {
    return absl::InvalidArgumentError(
        "horizons replace a property's time bound, so they need the risk of a property");
  }
  if (query.horizons.size() > kMaxHorizons) {
    return absl::ResourceExhaustedError(absl::StrFormat("%d horizons are above the limit of %d",
                                                        query.horizons.size(), kMaxHorizons));
  }
  for (std::size_t index = 0; index < query.horizons.size(); ++index) {
    WHENABOUTS_TRY(CheckNumber(absl::StrCat("horizons[", index, "]"), query.horizons[index]));
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<Evidence> CheckQuery(const Query& query, std::size_t states) {
  WHENABOUTS_TRY(CheckNumber("tolerance", query.tolerance));
  WHENABOUTS_TRY(CheckNumber("relative_tolerance", query.relative_tolerance));
  WHENABOUTS_TRY(CheckNumber("threshold", query.threshold));
  WHENABOUTS_TRY(CheckNumber("at", query.at));
  if (query.quantity == Quantity::kRisk) WHENABOUTS_TRY(CheckWeights(query, states));
  WHENABOUTS_TRY(CheckHorizons(query));

  WHENABOUTS_ASSIGN(Evidence evidence, CheckEvidence(query.evidence));
  if (query.due && (!query.threshold || query.quantity != Quantity::kRisk)) {
    return absl::InvalidArgumentError("a due time needs the risk, and a threshold for it to pass");
  }
  // The one that ends last need not be the last in the list.
  const auto last = std::ranges::max_element(
      evidence, {}, [](const Observation& each) { return each.window.back().to; });
  if (query.at && !evidence.empty() && *query.at < last->window.back().to) {
    return absl::InvalidArgumentError(absl::StrFormat(
        "at is %.15g, but must not lie before %.15g, where the last observation's window ends (%s)",
        *query.at, last->window.back().to, last->place));
  }
  if (query.at || evidence.empty()) {
    const double time = query.at.value_or(0);
    evidence.push_back({{{time, time}}, "true", "at"});
  }
  return evidence;
}

}  // namespace whenabouts
