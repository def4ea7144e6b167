#include "core/analysis/early_range.h"

#include <algorithm>

#include "core/property/parse_property.h"
#include "core/weights/weights.h"

namespace whenabouts {

void EarlyRange::Learn(const Property& property) {
  extremes_ = {.kind = property.kind,
               .from = property.from,
               .to = property.to,
               .time_bound = property.time_bound};
  if (property.values.empty()) return;
  const auto [least, most] = std::ranges::minmax(property.values);
  extremes_->values = {least, most};
}

void EarlyRange::TryToLearn(const WorkContext& context) {
  if (extremes_ || query_.property.empty() || IsProbability(query_.property, model_)) return;
  const absl::StatusOr<Property> property = ParseProperty(query_.property, model_, context);
  if (property.ok()) Learn(*property);
}

Range EarlyRange::Of(std::size_t curve) const {
  if (query_.property.empty()) {
    const auto [least, most] = std::ranges::minmax(query_.weights);
    return {least, most};
  }
  if (extremes_) {
    const absl::StatusOr<Property> property =
        curve == 0 ? *extremes_ : WithHorizon(*extremes_, query_.horizons[curve - 1]);
    if (property.ok()) {
      const auto [least, most] = LimitsOfWeights(*property);
      return {least, most};
    }
  }
  return {0, IsProbability(query_.property, model_) ? 1 : kInfinity};
}

}  // namespace whenabouts
