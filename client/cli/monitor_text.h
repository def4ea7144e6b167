#pragma once

#include <string>

#include "client/cli/table.h"
#include "whenabouts/v1/monitor.pb.h"

// Monitors for a person. Bounds that belong to an earlier revision are marked so. Thread-safe.
namespace whenabouts::cli {

// Whether it has bounds for its present evidence, final or not.
bool HasCurrentBounds(const v1::Monitor& monitor);

// Failures first, then by verdict, and then by the highest risk that is possible.
void SortWorstFirst(v1::ListMonitorsResponse& list);

// Its bounds, its verdict, and what else there is to know of them. Each may be empty.
Row StandingCells(const v1::Monitor& monitor);
// Such as "worn at 5 to 6".
std::string ObservationText(const v1::Observation& observation);

std::string MonitorText(const v1::GetMonitorResponse& response);
std::string MonitorListText(const v1::ListMonitorsResponse& list);
std::string HistoryText(const v1::Monitor& monitor, const v1::ListRevisionsResponse& history);
std::string ImportText(const v1::ImportMonitorsResponse& response);

}  // namespace whenabouts::cli
