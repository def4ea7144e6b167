#pragma once

#include <functional>

#include "server/service/monitors/monitor_editor.h"
#include "server/service/queries/query_runner.h"

namespace whenabouts {

// The methods that import a log into monitors. They block, and are thread-safe. What it is given
// must outlive it.
class MonitorImporter {
 public:
  // Is called on the calling thread, and must not block.
  using Sender = std::function<void(v1::StreamImportResponse)>;

  MonitorImporter(const Storage& storage, const QueryRunner& runner, MonitorEditor& editor)
      : storage_(storage), runner_(runner), editor_(editor) {}

  absl::StatusOr<v1::ImportMonitorsResponse> Import(const v1::ImportMonitorsRequest& request,
                                                    const WorkContext& context);
  absl::Status Stream(const v1::StreamImportRequest& request, const WorkContext& context,
                      const Sender& send) {
    return Run(request.import_request(), context, send);
  }

 private:
  absl::Status Run(const v1::ImportMonitorsRequest& request, const WorkContext& context,
                   const Sender& send);

  const Storage& storage_;
  const QueryRunner& runner_;
  MonitorEditor& editor_;
};

}  // namespace whenabouts
