#pragma once

#include "server/service/common/options.h"
#include "server/service/common/storage.h"
#include "server/service/queries/query_runner.h"
#include "whenabouts/v1/job.pb.h"

namespace whenabouts {

// The methods on jobs that do not stream. They block, and are thread-safe. What it is given must
// outlive it.
class Jobs {
 public:
  Jobs(const ServiceOptions& options, const Storage& storage, const QueryRunner& runner)
      : options_(options), storage_(storage), runner_(runner) {}

  absl::StatusOr<v1::SubmitJobResponse> Submit(const v1::SubmitJobRequest& request,
                                               const WorkContext& context);
  absl::StatusOr<v1::GetJobResponse> Get(const v1::GetJobRequest& request,
                                         const WorkContext& context);
  absl::StatusOr<v1::ListJobsResponse> List(const v1::ListJobsRequest& request,
                                            const WorkContext& context);
  // Does not wait for a running job to end.
  absl::StatusOr<v1::CancelJobResponse> Cancel(const v1::CancelJobRequest& request,
                                               const WorkContext& context);

 private:
  const ServiceOptions& options_;
  const Storage& storage_;
  const QueryRunner& runner_;
};

}  // namespace whenabouts
