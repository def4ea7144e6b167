#include "server/service/messages/to_proto.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>

#include "absl/strings/str_cat.h"
#include "proto/support/wire_text.h"

namespace whenabouts {
namespace {

std::uint32_t Count(std::size_t count) {
  return std::min<std::size_t>(count, std::numeric_limits<std::uint32_t>::max());
}

v1::StopReason StopReasonOf(StopReason reason) {
  switch (reason) {
    case StopReason::kConverged:
      return v1::STOP_REASON_CONVERGED;
    case StopReason::kThresholdSettled:
      return v1::STOP_REASON_THRESHOLD_SETTLED;
    case StopReason::kTimeLimit:
      return v1::STOP_REASON_TIME_LIMIT;
    case StopReason::kCancelled:
      return v1::STOP_REASON_CANCELLED;
    case StopReason::kPrecisionExhausted:
      return v1::STOP_REASON_PRECISION_EXHAUSTED;
    case StopReason::kResourceLimit:
      return v1::STOP_REASON_RESOURCE_LIMIT;
    case StopReason::kMethodExhausted:
      return v1::STOP_REASON_METHOD_EXHAUSTED;
    case StopReason::kRunning:
      break;
  }
  return v1::STOP_REASON_UNSPECIFIED;
}

v1::Verdict VerdictOf(Verdict verdict) {
  switch (verdict) {
    case Verdict::kAbove:
      return v1::VERDICT_ABOVE;
    case Verdict::kBelow:
      return v1::VERDICT_BELOW;
    case Verdict::kDependsOnTiming:
      return v1::VERDICT_DEPENDS_ON_TIMING;
    case Verdict::kUnsettled:
      break;
  }
  return v1::VERDICT_UNSETTLED;
}

v1::LikelyState StateOf(const LikelyState& likely) {
  v1::LikelyState state;
  state.set_state(likely.state);
  state.set_description(WireText(likely.description));
  state.set_probability(likely.probability);
  return state;
}

// The nearest whole second on one side of `time`, or empty. The calendar has the last word on which
// side that is, so a window's end keeps its date.
std::string DateBeside(const Calendar& calendar, double time, bool later) {
  absl::Time nearest;
  if (!absl::ParseTime(absl::RFC3339_full, calendar.Format(time), &nearest, nullptr)) return "";
  absl::Time second = absl::FromUnixSeconds(absl::ToUnixSeconds(nearest));
  if (later && calendar.ModelTime(second) < time) second += absl::Seconds(1);
  if (!later && calendar.ModelTime(second) > time) second -= absl::Seconds(1);
  return calendar.Format(calendar.ModelTime(second));
}

v1::DueTime DueTimeOf(const DueTime& time, const std::optional<Calendar>& calendar) {
  v1::DueTime result;
  result.set_lower(time.lower);
  result.set_upper(time.upper);
  if (!calendar) return result;
  const std::string lower = DateBeside(*calendar, time.lower, /*later=*/false);
  const std::string upper = DateBeside(*calendar, time.upper, /*later=*/true);
  if (!lower.empty()) result.set_lower_date(lower);
  if (!upper.empty()) result.set_upper_date(upper);
  return result;
}

v1::Side SideOf(const Side& side, const UpdateFields& style) {
  v1::Side result;
  result.set_lower(side.lower);
  result.set_upper(side.upper);
  if (style.logarithms) {
    result.set_log_lower(side.log_lower);
    result.set_log_upper(side.log_upper);
  }
  if (!style.witnesses) return result;
  result.mutable_witness()->Assign(side.witness.begin(), side.witness.end());
  if (style.calendar) {
    for (const double time : side.witness) result.add_witness_dates(style.calendar->Format(time));
  }
  if (!side.witness.empty()) {
    result.set_witness_likelihood(std::exp(side.witness_log_likelihood));
    result.set_witness_log_likelihood(side.witness_log_likelihood);
  }
  for (const LikelyState& likely : side.likely_states)
    *result.add_likely_states() = StateOf(likely);
  if (side.witness_start) *result.mutable_witness_start() = StateOf(*side.witness_start);
  result.mutable_influence()->Assign(side.influence.begin(), side.influence.end());
  return result;
}

template <typename Value, typename Message>
void CopySides(const Value& value, const UpdateFields& style, Message& message) {
  if (value.max) *message.mutable_max() = SideOf(*value.max, style);
  if (value.min) *message.mutable_min() = SideOf(*value.min, style);
}

}  // namespace

UpdateFields UpdateFields::Of(const ParsedQuery& parsed) {
  return {.calendar = parsed.time.calendar,
          .at = parsed.query.at,
          .logarithms = parsed.query.quantity == Quantity::kLikelihood,
          .verdict = parsed.query.threshold.has_value()};
}

v1::Model ToProto(const Model& model) {
  v1::Model result;
  result.set_states(Count(model.chain().states()));
  const StateSet& starts = model.chain().initial_states;
  result.set_initial_state_count(
      Count(std::max<std::size_t>(1, starts.size() - std::ranges::count(starts, 0))));
  result.set_transitions(Count(model.transitions()));
  for (const std::string& name : model.LabelNames()) result.add_labels(WireText(name));
  for (const std::string& name : model.VariableNames()) result.add_variables(WireText(name));
  for (const std::string& name : model.RewardNames()) result.add_rewards(WireText(name));
  result.set_size_bytes(static_cast<std::int64_t>(model.Bytes()));
  return result;
}

v1::CacheUsage ToProto(const CacheStats& stats) {
  v1::CacheUsage cache;
  cache.set_hits(static_cast<std::int64_t>(stats.hits));
  cache.set_misses(static_cast<std::int64_t>(stats.misses));
  cache.set_evictions(static_cast<std::int64_t>(stats.evictions));
  cache.set_size_bytes(static_cast<std::int64_t>(stats.bytes));
  return cache;
}

v1::Update ToProto(const TimedUpdate& report, const UpdateFields& style) {
  const Update& update = report.update;
  v1::Update result;
  CopySides(update, style, result);
  result.set_elapsed_seconds(report.elapsed_seconds);
  result.set_stop_reason(StopReasonOf(update.stop_reason));
  result.set_advice(report.advice);
  if (report.estimated_range) *result.mutable_estimated_range() = *report.estimated_range;
  if (style.verdict) result.set_verdict(VerdictOf(update.verdict));
  for (const OutlookPoint& point : update.outlook) {
    v1::OutlookPoint& added = *result.add_outlook();
    added.set_horizon(point.horizon);
    CopySides(point, style, added);
  }
  result.set_iteration(Count(update.iteration));
  result.set_progress(update.progress);
  if (update.due) {
    *result.mutable_due()->mutable_some() = DueTimeOf(update.due->some, style.calendar);
    *result.mutable_due()->mutable_every() = DueTimeOf(update.due->every, style.calendar);
  }
  if (style.at) {
    result.set_at(*style.at);
    if (style.calendar) result.set_at_date(style.calendar->Format(*style.at));
  }
  return result;
}

v1::Observation ToProto(const Observation& observation, const std::optional<Calendar>& calendar) {
  v1::Observation result;
  for (const auto& [from, to] : observation.window) {
    v1::Interval& interval = *result.add_window();
    interval.set_earliest(from);
    interval.set_latest(to);
    if (!calendar) continue;
    std::string& text = *result.mutable_window_text();
    absl::StrAppend(&text, text.empty() ? "" : " | ", calendar->Format(from));
    if (to > from) absl::StrAppend(&text, "..", calendar->Format(to));
  }
  // CheckEvidence writes "true" where there is only an action.
  if (observation.action.empty() || observation.observed != "true") {
    result.set_observed(WireText(observation.observed));
  }
  result.set_action(WireText(observation.action));
  result.set_place(WireText(observation.place));
  return result;
}

}  // namespace whenabouts
