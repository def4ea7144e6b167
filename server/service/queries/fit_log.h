#pragma once

#include <cstddef>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "core/fit/fit.h"
#include "server/service/queries/query_runner.h"

namespace whenabouts {

// A log on its way through a fit: which assets count, which are left out, and what there is to say
// of it. Not thread-safe.
class FitLog {
 public:
  // Moves the assets without problems into `query`, whose parameters must be set. Refuses a log
  // that has none, or that gives a parameter a value.
  static absl::StatusOr<FitLog> Take(LogReading reading, std::size_t max_observations,
                                     FitQuery& query);

  // Holds each distinct report and action against one model, which has `values` for the
  // parameters, and keeps the warnings. Fails as QueryRunner::Prepare does.
  absl::Status CheckCodes(const QueryRunner& runner, const ModelReference& subject,
                          const Constants& values, const WorkContext& context);

  // Lists the assets with problems and those that `fit` left out, in the order of the log.
  void ListLeftOut(const Fit& fit, const FitQuery& query, v1::FitModelResponse& response) const;

  // Notes and warnings.
  const Remarks& remarks() const { return remarks_; }

 private:
  absl::Status CauseFor(const LeftOutAsset& left_out, const FitQuery& query) const;

  std::vector<std::string> names_;               // Of the log's assets.
  std::vector<std::size_t> places_;              // In the log, of each of the query's assets.
  std::map<std::size_t, absl::Status> refused_;  // By place in the log.
  std::set<std::string> covariates_;
  ParsedQuery codes_;  // The first row with each report and action, and one asset's covariates.
  Remarks remarks_;
};

}  // namespace whenabouts
