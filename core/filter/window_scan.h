#pragma once

#include <cstddef>
#include <vector>

#include "absl/status/statusor.h"
#include "core/base/work_context.h"
#include "core/filter/bracket.h"
#include "core/filter/problem.h"

namespace whenabouts {

// How the goal changes with one stage's time while the others are held. Estimates, not bounds. A
// plain value.
struct WindowScan {
  Timing times;  // Ascending: the held time, and for each interval its ends and some between them.
  // The risk, or the likelihood up to one factor for each stage. An impossible timing has a risk of
  // NaN.
  Vector values;
  std::size_t held = 0;  // The index of the held time.
};

// The times of a scan, without its values.
WindowScan PlanScan(const Window& window, double held, std::size_t parts);

// Whether the stages keep their order, and the start is one distribution at time 0.
bool CanScan(const Problem& problem);

// For such a problem, scans each stage's window around a possible timing, in about `parts` equal
// parts and at least two for each interval. The weights are finite. Thread-safe.
absl::StatusOr<std::vector<WindowScan>> ScanWindows(const Problem& problem, const Goal& goal,
                                                    const Timing& timing, std::size_t parts,
                                                    const WorkContext& context);

}  // namespace whenabouts
