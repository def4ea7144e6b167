#include "server/service/monitor_inquiry.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "core/base/status_macros.h"
#include "core/evidence/window.h"
#include "server/api/errors.h"
#include "server/api/names.h"
#include "server/service/paging.h"

namespace whenabouts {
namespace {

constexpr double kLongestPeriodSeconds = 366 * 86'400;

absl::Status InvalidQuestion(const std::string& message) {
  return Blame(Input::kQuestion, absl::InvalidArgumentError(message));
}

}  // namespace

absl::StatusOr<Inquiry> InquiryOf(const v1::MonitorSettings& settings) {
  WHENABOUTS_TRY(CheckName(kModelPrefix, settings.model()));
  WHENABOUTS_TRY(CheckKnown(settings));
  const v1::Question& question = settings.question();
  // A later release may number the states of a rebuilt model otherwise.
  if (question.has_weights()) return InvalidQuestion("a monitor takes a property, not weights");
  if (question.later_time_case() != v1::Question::LATER_TIME_NOT_SET) {
    return InvalidQuestion(
        "a monitor takes no fixed later time; let it follow the present instead");
  }
  WHENABOUTS_TRY(CheckListedSize(settings, "the monitor's question"));
  WHENABOUTS_ASSIGN(Inquiry inquiry, InquiryOf(question));
  if (inquiry.query.objective != Objective::kBoth) {
    return InvalidQuestion("a monitor bounds both extremes, so its objective must be 'both'");
  }
  inquiry.query.stop_at_verdict = false;
  const double period = settings.follow_period_seconds();
  if (period == 0) return inquiry;
  if (!(period >= 1 && period <= kLongestPeriodSeconds)) {
    return InvalidQuestion(absl::StrCat("the period to follow the present with is ", period,
                                        " seconds, but must be from a second to a year"));
  }
  if (!inquiry.time.calendar) return InvalidQuestion("following the present needs a calendar");
  return inquiry;
}

absl::StatusOr<Inquiry> InquiryOf(const v1::MonitorSettings& settings,
                                  const std::vector<v1::Observation>& observations, absl::Time now,
                                  const std::map<std::uint32_t, std::string>& places) {
  WHENABOUTS_ASSIGN(Inquiry inquiry, InquiryOf(settings));
  Evidence evidence;
  evidence.reserve(observations.size());
  for (const v1::Observation& stored : observations) {
    WHENABOUTS_TRY(CheckKnown(stored));
    const auto place = places.find(stored.id());
    Observation& observation = evidence.emplace_back(
        Window(), stored.observed(),
        place != places.end() ? place->second : absl::StrCat("observation ", stored.id()));
    for (const v1::Interval& interval : stored.window()) {
      observation.window.push_back({interval.earliest(), interval.latest()});
    }
  }
  const std::optional<Calendar>& calendar = inquiry.time.calendar;
  auto checked = CheckEvidence(std::move(evidence), calendar ? &*calendar : nullptr);
  if (!checked.ok()) return Blame(Input::kEvidence, checked.status());
  if (calendar && settings.follow_period_seconds() > 0) {
    const double last = checked->empty() ? 0 : checked->back().window.back().to;
    inquiry.query.at = std::max(last, calendar->ModelTime(now));
  }
  inquiry.query.evidence = *std::move(checked);
  return inquiry;
}

bool IsSameClock(const TimeOptions& left, const TimeOptions& right) {
  if (!left.calendar || !right.calendar) return !left.calendar && !right.calendar;
  const bool any_order =
      left.date_order == DateOrder::kUnknown || right.date_order == DateOrder::kUnknown;
  return left.calendar->start() == right.calendar->start() &&
         left.calendar->unit() == right.calendar->unit() &&
         left.calendar->zone().name() == right.calendar->zone().name() &&
         (any_order || left.date_order == right.date_order);
}

}  // namespace whenabouts
