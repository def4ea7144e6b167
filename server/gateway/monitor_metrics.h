#pragma once

#include <string>
#include <vector>

#include "absl/time/time.h"
#include "server/service/service.h"

namespace whenabouts {

// Appends the monitors' gauges in Prometheus's text format. Thread-safe.
//
// They do not go through prometheus-cpp, which prints 16 digits, so that a bound could move
// inwards, and which keeps several strings for each sample.
void AppendMonitorMetrics(const std::vector<MonitorState>& monitors, absl::Time now,
                          std::string& text);

}  // namespace whenabouts
