#pragma once

#include "server/service/monitors/monitor_editor.h"
#include "server/service/queries/query_runner.h"

namespace whenabouts {

// The methods on one monitor, and the list of them. They block, and are thread-safe. What it is
// given must outlive it.
class Monitors {
 public:
  Monitors(const ServiceOptions& options, const Storage& storage, const QueryRunner& runner,
           MonitorEditor& editor)
      : options_(options), storage_(storage), runner_(runner), editor_(editor) {}

  absl::StatusOr<v1::CreateMonitorResponse> Create(const v1::CreateMonitorRequest& request,
                                                   const WorkContext& context);
  // Does not wait. Where the caller is to wait and ask again, it leaves out the observations.
  absl::StatusOr<v1::GetMonitorResponse> Get(const v1::GetMonitorRequest& request,
                                             const WorkContext& context);
  absl::StatusOr<v1::ListMonitorsResponse> List(const v1::ListMonitorsRequest& request,
                                                const WorkContext& context);
  absl::StatusOr<v1::UpdateMonitorResponse> Update(const v1::UpdateMonitorRequest& request,
                                                   const WorkContext& context);
  absl::StatusOr<v1::DeleteMonitorResponse> Delete(const v1::DeleteMonitorRequest& request,
                                                   const WorkContext& context);
  absl::StatusOr<v1::AppendObservationsResponse> Append(
      const v1::AppendObservationsRequest& request, const WorkContext& context);
  absl::StatusOr<v1::UpdateObservationResponse> Correct(const v1::UpdateObservationRequest& request,
                                                        const WorkContext& context);
  absl::StatusOr<v1::DeleteObservationResponse> Remove(const v1::DeleteObservationRequest& request,
                                                       const WorkContext& context);
  absl::StatusOr<v1::ListRevisionsResponse> History(const v1::ListRevisionsRequest& request,
                                                    const WorkContext& context);

 private:
  const ServiceOptions& options_;
  const Storage& storage_;
  const QueryRunner& runner_;
  MonitorEditor& editor_;
};

}  // namespace whenabouts
