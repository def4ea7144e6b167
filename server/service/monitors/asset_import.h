#pragma once

#include <set>
#include <string>

#include "server/service/monitors/monitor_draft.h"
#include "whenabouts/v1/monitor.pb.h"

namespace whenabouts {

// What an import does to one asset's monitor. A plain value.
struct AssetImport {
  // Adds the rows that are new to the monitor. `settings` are for a new one; of one that exists,
  // only the log's format changes. It may be called again, on another draft.
  absl::Status Apply(const v1::MonitorSettings& settings, MonitorDraft& draft);

  ParsedQuery parsed;  // With the asset's rows and constants.
  v1::ImportedMonitor tally;
  std::set<std::string> ignored_settings;  // Given, but the monitor has others.
  Remarks remarks;                         // On how the rows fit what the monitor has.
};

}  // namespace whenabouts
