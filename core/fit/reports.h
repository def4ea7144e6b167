#pragma once

#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "core/fit/fit.h"
#include "core/fit/likelihood/likelihood.h"

namespace whenabouts::fit {

// How often each report was made, and how often the model expects it from the rows before. Reports
// whose chances add up to at most 1 in every state form a *family*, as the grades of one kind of
// inspection do. A row counts as one of its own family. Thread-safe.
absl::StatusOr<std::vector<ReportCount>> CountReports(const Likelihood& likelihood,
                                                      std::span<const double> parameters,
                                                      const WorkContext& context);

}  // namespace whenabouts::fit
