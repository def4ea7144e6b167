#include "server/service/monitors/monitor_query.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "core/base/status_macros.h"
#include "core/evidence/window.h"
#include "proto/support/due.h"
#include "proto/support/errors.h"
#include "proto/support/names.h"
#include "server/service/messages/paging.h"

namespace whenabouts {
namespace {

constexpr double kLongestPeriodSeconds = 366 * 86'400;

absl::Status InvalidQuestion(const std::string& message) {
  return Blame(Input::kQuestion, absl::InvalidArgumentError(message));
}

}  // namespace

absl::StatusOr<ParsedQuery> ParseQuery(const v1::MonitorSettings& settings) {
  WHENABOUTS_TRY(CheckName(kModelPrefix, settings.model()));
  WHENABOUTS_TRY(CheckKnown(settings));
  const v1::Question& question = settings.question();
  // A later release may number the states of a rebuilt model otherwise.
  if (question.has_weights()) return InvalidQuestion("a monitor takes a property, not weights");
  if (question.later_time_case() != v1::Question::LATER_TIME_NOT_SET) {
    return InvalidQuestion(
        "a monitor takes no fixed later time; let it follow the present instead");
  }
  WHENABOUTS_TRY(CheckListedSize(settings, settings.log_format().legend().empty()
                                               ? "the monitor's question"
                                               : "the monitor's question with its legend"));
  WHENABOUTS_ASSIGN(ParsedQuery parsed, ParseQuery(question));
  if (parsed.query.objective != Objective::kBoth) {
    return InvalidQuestion("a monitor bounds both extremes, so its objective must be 'both'");
  }
  parsed.query.stop_at_verdict = false;
  parsed.query.due = question.due() || HasDueDate(question);
  parsed.constants = ConstantsOf(settings.constants());
  const double period = settings.follow_period_seconds();
  if (period == 0) return parsed;
  if (!(period >= 1 && period <= kLongestPeriodSeconds)) {
    return InvalidQuestion(absl::StrCat("the period to follow the present with is ", period,
                                        " seconds, but must be from a second to a year"));
  }
  if (!parsed.time.calendar) return InvalidQuestion("following the present needs a calendar");
  return parsed;
}

absl::StatusOr<ParsedQuery> ParseQuery(const v1::MonitorSettings& settings,
                                       const std::vector<v1::Observation>& observations,
                                       absl::Time now,
                                       const std::map<std::uint32_t, std::string>& places) {
  WHENABOUTS_ASSIGN(ParsedQuery parsed, ParseQuery(settings));
  Evidence evidence;
  evidence.reserve(observations.size());
  for (const v1::Observation& stored : observations) {
    WHENABOUTS_TRY(CheckKnown(stored));
    const auto place = places.find(stored.id());
    Observation& observation = evidence.emplace_back(
        Window(), stored.observed(),
        place != places.end() ? place->second : absl::StrCat("observation ", stored.id()),
        stored.action());
    for (const v1::Interval& interval : stored.window()) {
      observation.window.push_back({interval.earliest(), interval.latest()});
    }
  }
  const std::optional<Calendar>& calendar = parsed.time.calendar;
  auto checked = CheckEvidence(std::move(evidence), calendar ? &*calendar : nullptr);
  if (!checked.ok()) return Blame(Input::kEvidence, checked.status());
  if (parsed.query.start_at_first && checked->empty()) {
    // Its clock has not started.
    parsed.query.due = false;
  } else if (calendar && settings.follow_period_seconds() > 0) {
    parsed.query.at = std::max(SpanOfLast(*checked).to, calendar->ModelTime(now));
  }
  parsed.query.evidence = *std::move(checked);
  return parsed;
}

bool IsSameClock(const TimeOptions& left, const TimeOptions& right) {
  if (!left.calendar || !right.calendar) return !left.calendar && !right.calendar;
  const bool any_order =
      left.date_order == DateOrder::kUnknown || right.date_order == DateOrder::kUnknown;
  return left.calendar->start() == right.calendar->start() &&
         left.calendar->anchored() == right.calendar->anchored() &&
         left.calendar->unit() == right.calendar->unit() &&
         left.calendar->zone().name() == right.calendar->zone().name() &&
         (any_order || left.date_order == right.date_order);
}

}  // namespace whenabouts
