#pragma once

#include "server/service/monitor_editor.h"

namespace whenabouts {

// The method ImportMonitors. It blocks, and is thread-safe. `editor` must outlive it.
class MonitorImporter {
 public:
  explicit MonitorImporter(MonitorEditor& editor) : editor_(editor) {}

  absl::StatusOr<v1::ImportMonitorsResponse> Import(const v1::ImportMonitorsRequest& request,
                                                    const WorkContext& context);

 private:
  MonitorEditor& editor_;
};

}  // namespace whenabouts
