#pragma once

#include "absl/time/time.h"
#include "whenabouts/v1/monitor.pb.h"

// What servers and clients alike need to know of due dates. Thread-safe.
namespace whenabouts {

// Whether the updates of a monitor that asks this have a due date.
bool HasDueDate(const v1::Question& question);

// The ends of an enclosure by the calendar. The infinite future where there is no date.
absl::Time EarliestOf(const v1::DueTime& time);
absl::Time LatestOf(const v1::DueTime& time);

// Narrows `due` to lie inside `earlier`, which must answer the very same question.
void TightenDue(v1::Due& due, const v1::Due& earlier);
bool DueLiesInside(const v1::Due& due, const v1::Due& outer);

// Takes `overdue_time` from the monitor's update if that is settled, as monitor.proto defines it.
void SettleOverdueTime(v1::Monitor& monitor, absl::Time now);
bool IsOverdue(const v1::Monitor& monitor, absl::Time now);

}  // namespace whenabouts
