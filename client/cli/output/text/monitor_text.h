#pragma once

#include <string>

#include "whenabouts/v1/monitor.pb.h"

// Monitors for a person. Bounds that belong to an earlier revision are marked so. Thread-safe.
namespace whenabouts::cli {

// Whether it has bounds for its present evidence, final or not.
bool HasCurrentBounds(const v1::Monitor& monitor);

// Failures first, then ABOVE, the overdue and the other verdicts. The overdue go by how long they
// have been so, and all by the highest risk that is possible.
void SortWorstFirst(v1::ListMonitorsResponse& list);

// How a monitor stands at this moment, in brief. Each part may be empty. A plain value.
struct Standing {
  std::string bounds;
  std::string verdict;  // It says so if the monitor is overdue.
  std::string due;
  std::string note;
};
Standing StandingOf(const v1::Monitor& monitor);
// Such as "worn at 5 to 6".
std::string ObservationText(const v1::Observation& observation);

std::string MonitorText(const v1::GetMonitorResponse& response);
std::string MonitorListText(const v1::ListMonitorsResponse& list);
std::string HistoryText(const v1::Monitor& monitor, const v1::ListRevisionsResponse& history);
std::string ImportText(const v1::ImportMonitorsResponse& response);

}  // namespace whenabouts::cli
