#pragma once

#include <cstddef>
#include <optional>

#include "core/analysis/query.h"
#include "core/base/work_context.h"
#include "core/filter/filter.h"
#include "core/model/model.h"
#include "core/property/property.h"

namespace whenabouts {

// What is known of a query's risk before its weights are, for an analysis that is interrupted so
// early. It keeps references to what it is given. Not thread-safe.
class EarlyRange {
 public:
  EarlyRange(const Model& model, const Query& query) : model_(model), query_(query) {}

  // Takes note of the query's property, as evaluated in all states that its actions lead to.
  void Learn(const Property& property);
  // Evaluates it for that, if this can narrow the range and the context allows.
  void TryToLearn(const WorkContext& context);

  // For the question itself (curve 0), or for one of its horizons.
  Range Of(std::size_t curve) const;

 private:
  const Model& model_;
  const Query& query_;
  std::optional<Property> extremes_;  // Without sets, and with the least and greatest value only.
};

}  // namespace whenabouts
