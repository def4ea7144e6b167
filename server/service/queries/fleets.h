#pragma once

#include <functional>

#include "server/service/queries/fleet_cache.h"
#include "server/service/queries/query_runner.h"

namespace whenabouts {

// The methods on all assets of a log. They block, and are thread-safe. What it is given must
// outlive it.
class Fleets {
 public:
  // Is called from any worker, perhaps from several at once, and must not block.
  using Sender = std::function<void(v1::AnalyzeFleetResponse)>;

  Fleets(const ServiceOptions& options, const QueryRunner& runner)
      : options_(options), runner_(runner) {}

  absl::Status Analyze(const v1::AnalyzeFleetRequest& request, const WorkContext& context,
                       const Sender& send);
  absl::StatusOr<v1::InspectLogResponse> Inspect(const v1::InspectLogRequest& request,
                                                 const WorkContext& context);

 private:
  absl::Status Answer(const ModelReference& subject, ParsedQuery& parsed, FleetCache& cache,
                      const WorkContext& context, v1::AssetAnswer& answer) const;

  const ServiceOptions& options_;
  const QueryRunner& runner_;
};

}  // namespace whenabouts
