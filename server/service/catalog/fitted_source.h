#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "core/analysis/estimated_range.h"
#include "core/evidence/calendar.h"
#include "core/formats/load_model.h"
#include "whenabouts/v1/model.pb.h"

namespace whenabouts {

// What it takes to vary a model whose constants are from a fit. A plain value.
struct FittedSource {
  struct Varied {
    std::string name;
    std::string value;  // A step above the estimate.
  };

  // Null unless `source` has a fit, which must have passed CheckFit. Thread-safe.
  static std::shared_ptr<const FittedSource> Of(const v1::ModelSource& source, std::string key);

  std::size_t Bytes() const;

  std::string key;  // Of the built model, in its cache.
  ModelSource source;
  // The parameters that have a standard error, and no other value in place of their estimate.
  std::vector<Varied> varied;
  Uncertainty uncertainty;
  std::vector<std::string> doubtful;  // Those whose estimates are used, though they have a doubt.
  std::string time_unit;
};

// `failure`, of building `source`, but naming the fit where that is at fault instead of --const.
// Thread-safe.
absl::Status NameFitIn(const absl::Status& failure, const v1::ModelSource& source);

// Refuses a calendar whose unit is not that of a fit's rates, which may be empty. Thread-safe.
absl::Status CheckFittedUnit(const std::string& time_unit, const TimeOptions& time);

}  // namespace whenabouts
