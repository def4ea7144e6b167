#pragma once

#include <algorithm>
#include <string>
#include <utility>

#include "absl/status/statusor.h"
#include "core/evidence/calendar.h"
#include "core/evidence/observation.h"

// The checks behind CheckEvidence, for readers that know a calendar. All are thread-safe.
namespace whenabouts {

// The shortest text that reads back as `number`.
std::string FormatModelTime(double number);

// The first and the last time of a window that has passed CheckWindow.
inline std::pair<double, double> HullOf(const Observation& observation) {
  return {observation.window.front().from, observation.window.back().to};
}

// As a date if `calendar` is not null and can write it.
std::string DescribeTime(double time, const Calendar* calendar);

// Sorts the intervals and joins those that meet. INVALID_ARGUMENT gives the cause, without a place.
absl::StatusOr<Window> CheckWindow(Window window);

// INVALID_ARGUMENT, naming both, if `second` ends no later than `first` begins, unless they are
// the same instant.
absl::Status CheckOrder(const Observation& first, const Observation& second,
                        const Calendar* calendar);

// As CheckEvidence, with times in messages as dates if `calendar` is not null.
absl::StatusOr<Evidence> CheckEvidence(Evidence evidence, const Calendar* calendar);

// The earliest and the latest time of whichever observation comes last. A window's intervals may
// be in any order.
inline TimeInterval SpanOfLast(const Evidence& evidence) {
  TimeInterval span{0, 0};
  for (const Observation& each : evidence) {
    if (each.window.empty()) continue;
    span = {std::max(span.from, std::ranges::min(each.window, {}, &TimeInterval::from).from),
            std::max(span.to, std::ranges::max(each.window, {}, &TimeInterval::to).to)};
  }
  return span;
}

}  // namespace whenabouts
