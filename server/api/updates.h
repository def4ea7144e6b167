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

// Without witnesses, states, influence and outlook.
v1::Update Brief(const v1::Update& update);

// Narrows `update` to lie inside `earlier`, which must answer the very same question. Work that
// resumes begins with wide bounds again, and what was proved before still holds.
void Tighten(v1::Update& update, const v1::Update& earlier);

v1::Failure FailureOf(const absl::Status& status);
absl::Status StatusOf(const v1::Failure& failure);

// To the microsecond.
google::protobuf::Timestamp ToTimestamp(absl::Time time);
absl::Time FromTimestamp(const google::protobuf::Timestamp& timestamp);

}  // namespace whenabouts
