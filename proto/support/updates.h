#pragma once

#include "absl/status/status.h"
#include "absl/time/time.h"
#include "whenabouts/v1/job.pb.h"
#include "whenabouts/v1/monitor.pb.h"
#include "whenabouts/v1/update.pb.h"

// What servers and clients alike need to know of updates, jobs and monitors. Thread-safe.
namespace whenabouts {

inline bool IsFinal(const v1::Update& update) {
  return update.stop_reason() != v1::STOP_REASON_UNSPECIFIED;
}

// Whether a monitor or a job has bounds that are still to be followed by a last update.
template <typename Resource>
bool HasOpenUpdate(const Resource& resource) {
  return resource.has_update() && !IsFinal(resource.update());
}

// Whether the present revision has its final bounds, or a failure.
bool IsAnswered(const v1::Monitor& monitor);
bool HasEnded(const v1::Job& job);

// Whether both are states of one monitor, rather than of two that had the same name in turn.
bool IsSameMonitor(const v1::Monitor& left, const v1::Monitor& right);
// The same, and whether both are at the same revision. The time tells them apart even if the store
// was restored from a backup, and has counted to that number again.
bool IsSameRevision(const v1::Monitor& left, const v1::Monitor& right);
// Whether `next` is a later state of what `shown` is, rather than of something in its place.
bool Follows(const v1::Monitor& shown, const v1::Monitor& next);

// An error of ours casts doubt on the bounds that came before it for the same question.
bool WithdrawsBounds(const v1::Failure& failure);
// Whether `next` has such a failure for the revision whose bounds `shown` has.
bool WithdrawsBounds(const v1::Monitor& shown, const v1::Monitor& next);

// Without witnesses, states, influence and outlook.
v1::Update Brief(const v1::Update& update);

// Narrows `update` to lie inside `earlier`, which must answer the very same question. Work that
// resumes begins with wide bounds again, and what was proved before still holds.
void Tighten(v1::Update& update, const v1::Update& earlier);

// Gives `next`, which follows `shown`, the update to show after that one's: never wider for the
// same question, never of an earlier revision, and final if no other will follow. Bounds that
// `next` withdraws are not carried over.
void CarryOver(const v1::Monitor& shown, v1::Monitor& next);
void CarryOver(const v1::Job& shown, v1::Job& next);

v1::Failure FailureOf(const absl::Status& status);

// To the microsecond.
google::protobuf::Timestamp ToTimestamp(absl::Time time);
absl::Time FromTimestamp(const google::protobuf::Timestamp& timestamp);

}  // namespace whenabouts
