#include "proto/support/due.h"

#include <string>

#include "proto/support/updates.h"

namespace whenabouts {
namespace {

absl::Time InstantOfDate(const std::string& date) {
  absl::Time instant;
  return absl::ParseTime(absl::RFC3339_full, date, &instant, nullptr) ? instant
                                                                      : absl::InfiniteFuture();
}

// Each date goes with its end.
void TightenDueTime(v1::DueTime& time, const v1::DueTime& earlier) {
  if (earlier.lower() > time.lower()) {
    time.set_lower(earlier.lower());
    time.clear_lower_date();
    if (earlier.has_lower_date()) time.set_lower_date(earlier.lower_date());
  }
  if (earlier.upper() < time.upper()) {
    time.set_upper(earlier.upper());
    time.clear_upper_date();
    if (earlier.has_upper_date()) time.set_upper_date(earlier.upper_date());
  }
}

}  // namespace

bool HasDueDate(const v1::Question& question) {
  return question.has_threshold() && question.quantity() != v1::QUANTITY_LIKELIHOOD;
}

absl::Time EarliestOf(const v1::DueTime& time) { return InstantOfDate(time.lower_date()); }
absl::Time LatestOf(const v1::DueTime& time) { return InstantOfDate(time.upper_date()); }

void TightenDue(v1::Due& due, const v1::Due& earlier) {
  TightenDueTime(*due.mutable_some(), earlier.some());
  TightenDueTime(*due.mutable_every(), earlier.every());
}

bool DueLiesInside(const v1::Due& due, const v1::Due& outer) {
  const auto inside = [](const v1::DueTime& time, const v1::DueTime& around) {
    return around.lower() <= time.lower() && time.upper() <= around.upper();
  };
  return inside(due.some(), outer.some()) && inside(due.every(), outer.every());
}

void SettleOverdueTime(v1::Monitor& monitor, absl::Time now) {
  const v1::Update& update = monitor.update();
  const v1::DueTime& some = update.due().some();
  const bool ended = IsFinal(update) && update.stop_reason() != v1::STOP_REASON_SUPERSEDED;
  if (!ended && LatestOf(some) > now) return;
  monitor.clear_overdue_time();
  const absl::Time earliest = EarliestOf(some);
  if (earliest != absl::InfiniteFuture() && HasDueDate(monitor.settings().question())) {
    *monitor.mutable_overdue_time() = ToTimestamp(earliest);
  }
}

bool IsOverdue(const v1::Monitor& monitor, absl::Time now) {
  return monitor.has_overdue_time() && FromTimestamp(monitor.overdue_time()) <= now;
}

}  // namespace whenabouts
