#include "proto/support/updates.h"

#include <algorithm>
#include <utility>

#include "google/protobuf/util/time_util.h"
#include "proto/support/due.h"
#include "proto/support/errors.h"
#include "proto/support/wire_text.h"

namespace whenabouts {
namespace {

constexpr std::size_t kMaxFailureBytes = 4000;

void CopyBounds(const v1::Side& from, v1::Side& to) {
  to.set_lower(from.lower());
  to.set_upper(from.upper());
  if (from.has_log_lower()) to.set_log_lower(from.log_lower());
  if (from.has_log_upper()) to.set_log_upper(from.log_upper());
}

void TightenSide(v1::Side& side, v1::Side earlier, bool is_max) {
  // Only the logarithms tell apart likelihoods that underflow.
  const bool attained_more = is_max ? std::pair(earlier.lower(), earlier.log_lower()) >
                                          std::pair(side.lower(), side.log_lower())
                                    : std::pair(earlier.upper(), earlier.log_upper()) <
                                          std::pair(side.upper(), side.log_upper());
  // The witness goes with the bound that it attains.
  if (attained_more) side.Swap(&earlier);
  side.set_lower(std::max(side.lower(), earlier.lower()));
  side.set_upper(std::min(side.upper(), earlier.upper()));
  if (attained_more && !earlier.influence().empty())
    *side.mutable_influence() = earlier.influence();
  if (!side.has_log_lower() || !earlier.has_log_lower()) return;
  side.set_log_lower(std::max(side.log_lower(), earlier.log_lower()));
  side.set_log_upper(std::min(side.log_upper(), earlier.log_upper()));
}

template <typename Sides>
void TightenSides(Sides& sides, const Sides& earlier) {
  if (sides.has_max() && earlier.has_max()) TightenSide(*sides.mutable_max(), earlier.max(), true);
  if (sides.has_min() && earlier.has_min()) TightenSide(*sides.mutable_min(), earlier.min(), false);
}

bool LiesInside(const v1::Side& side, const v1::Side& outer) {
  return outer.lower() <= side.lower() && side.upper() <= outer.upper() &&
         outer.log_lower() <= side.log_lower() && side.log_upper() <= outer.log_upper();
}

// Both must answer the very same question.
v1::Update Narrowed(const v1::Update& shown, v1::Update next) {
  if (IsFinal(shown)) return shown;
  Tighten(next, shown);
  // Work that is catching up with what was shown has no news.
  v1::Update but_for_the_clock = next;
  but_for_the_clock.set_elapsed_seconds(shown.elapsed_seconds());
  but_for_the_clock.set_iteration(shown.iteration());
  return but_for_the_clock.SerializeAsString() == shown.SerializeAsString() ? shown : next;
}

// For `shown.update_revision()`, when `next` has no update for a later one.
v1::Update UpdateAfter(const v1::Monitor& shown, const v1::Monitor& next) {
  if (next.update_revision() < shown.update_revision() || IsFinal(shown.update())) {
    return shown.update();
  }
  if (IsSameRevision(shown, next)) return Narrowed(shown.update(), next.update());
  // Nothing proves that the two answer one question, so they are not mixed.
  const bool narrower =
      LiesInside(next.update().max(), shown.update().max()) &&
      LiesInside(next.update().min(), shown.update().min()) &&
      (!shown.update().has_due() ||
       (next.update().has_due() && DueLiesInside(next.update().due(), shown.update().due())));
  return narrower ? next.update() : shown.update();
}

}  // namespace

bool IsAnswered(const v1::Monitor& monitor) {
  return monitor.has_failure() ||
         (monitor.update_revision() == monitor.revision() && IsFinal(monitor.update()) &&
          monitor.update().stop_reason() != v1::STOP_REASON_SUSPENDED);
}

bool HasEnded(const v1::Job& job) {
  return job.state() != v1::JOB_STATE_QUEUED && job.state() != v1::JOB_STATE_RUNNING;
}

bool IsSameMonitor(const v1::Monitor& left, const v1::Monitor& right) {
  return FromTimestamp(left.create_time()) == FromTimestamp(right.create_time());
}

bool IsSameRevision(const v1::Monitor& left, const v1::Monitor& right) {
  return IsSameMonitor(left, right) && left.revision() == right.revision() &&
         FromTimestamp(left.revision_time()) == FromTimestamp(right.revision_time());
}

bool Follows(const v1::Monitor& shown, const v1::Monitor& next) {
  return IsSameRevision(shown, next) ||
         (IsSameMonitor(shown, next) && shown.revision() < next.revision());
}

bool WithdrawsBounds(const v1::Failure& failure) { return failure.code() == "INTERNAL"; }

bool WithdrawsBounds(const v1::Monitor& shown, const v1::Monitor& next) {
  return WithdrawsBounds(next.failure()) && shown.update_revision() == next.revision();
}

v1::Update Brief(const v1::Update& update) {
  v1::Update brief;
  if (update.has_max()) CopyBounds(update.max(), *brief.mutable_max());
  if (update.has_min()) CopyBounds(update.min(), *brief.mutable_min());
  brief.set_elapsed_seconds(update.elapsed_seconds());
  brief.set_stop_reason(update.stop_reason());
  brief.set_advice(update.advice());
  brief.set_verdict(update.verdict());
  brief.set_iteration(update.iteration());
  brief.set_progress(update.progress());
  if (update.has_at()) brief.set_at(update.at());
  brief.set_at_date(update.at_date());
  if (update.has_due()) *brief.mutable_due() = update.due();
  if (update.has_estimated_range()) *brief.mutable_estimated_range() = update.estimated_range();
  return brief;
}

void Tighten(v1::Update& update, const v1::Update& earlier) {
  TightenSides(update, earlier);
  for (int point = 0; point < std::min(update.outlook_size(), earlier.outlook_size()); ++point) {
    TightenSides(*update.mutable_outlook(point), earlier.outlook(point));
  }
  if (update.has_due() && earlier.has_due()) TightenDue(*update.mutable_due(), earlier.due());
  if (update.verdict() == v1::VERDICT_UNSETTLED && earlier.verdict() != v1::VERDICT_UNSPECIFIED) {
    update.set_verdict(earlier.verdict());
  }
  update.set_progress(std::max(update.progress(), earlier.progress()));
}

void CarryOver(const v1::Monitor& shown, v1::Monitor& next) {
  if (shown.has_update() && next.update_revision() <= shown.update_revision() &&
      !WithdrawsBounds(shown, next)) {
    v1::Update update = UpdateAfter(shown, next);
    *next.mutable_update() = std::move(update);
    next.set_update_revision(shown.update_revision());
  }
  if (!HasOpenUpdate(next)) return;
  if (next.update_revision() < next.revision()) {
    next.mutable_update()->set_stop_reason(v1::STOP_REASON_SUPERSEDED);
  } else if (next.has_failure()) {
    next.mutable_update()->set_stop_reason(v1::STOP_REASON_CANCELLED);
  }
}

void CarryOver(const v1::Job& shown, v1::Job& next) {
  if (shown.has_update() && !WithdrawsBounds(next.failure())) {
    *next.mutable_update() =
        next.has_update() ? Narrowed(shown.update(), next.update()) : shown.update();
  }
  if (HasEnded(next) && HasOpenUpdate(next)) {
    next.mutable_update()->set_stop_reason(v1::STOP_REASON_CANCELLED);
  }
}

v1::Failure FailureOf(const absl::Status& status) {
  v1::Failure failure;
  failure.set_code(absl::StatusCodeToString(status.code()));
  failure.set_reason(ReasonOf(status));
  failure.set_message(WireText(std::string(status.message()), kMaxFailureBytes));
  return failure;
}

google::protobuf::Timestamp ToTimestamp(absl::Time time) {
  return google::protobuf::util::TimeUtil::MicrosecondsToTimestamp(absl::ToUnixMicros(time));
}

absl::Time FromTimestamp(const google::protobuf::Timestamp& timestamp) {
  return absl::FromUnixSeconds(timestamp.seconds()) + absl::Nanoseconds(timestamp.nanos());
}

}  // namespace whenabouts
