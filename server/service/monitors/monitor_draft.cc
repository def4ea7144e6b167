#include "server/service/monitors/monitor_draft.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "core/base/status_macros.h"
#include "core/text/utf8.h"
#include "proto/support/errors.h"
#include "proto/support/names.h"
#include "server/service/messages/log_messages.h"
#include "server/service/messages/paging.h"
#include "server/service/messages/to_proto.h"
#include "server/service/monitors/monitor_query.h"

namespace whenabouts {

MonitorDraft::MonitorDraft(store::StoredMonitor stored, std::vector<v1::Observation> observations,
                           std::set<std::string> imported_rows)
    : last_id_(stored.last_observation_id),
      observations_(std::move(observations)),
      imported_rows_(std::move(imported_rows)) {
  change_.settings = stored.monitor.settings();
  change_.base = std::move(stored.monitor);
}

absl::StatusOr<TimeOptions> MonitorDraft::Time() const {
  WHENABOUTS_ASSIGN(const ParsedQuery parsed, ParseQuery(settings()));
  return parsed.time;
}

absl::Status MonitorDraft::SetSettings(v1::MonitorSettings settings) {
  WHENABOUTS_TRY(CheckKnown(settings));
  WHENABOUTS_ASSIGN(*settings.mutable_log_format(), RememberedForm(settings.log_format()));
  if (settings.log_format().ByteSizeLong() == 0) settings.clear_log_format();
  WHENABOUTS_ASSIGN(const ParsedQuery next, ParseQuery(settings));
  if (exists()) {
    WHENABOUTS_ASSIGN(const TimeOptions before, Time());
    const bool other_clock = before.calendar && !IsSameClock(before, next.time);
    // Its times would become dates of four centuries ago.
    const bool unanchors = !before.calendar && IsUnanchored(next.time);
    if ((other_clock || unanchors) && !observations_.empty()) {
      return WithReason(
          "MONITOR_MISMATCH",
          absl::FailedPreconditionError("the calendar cannot be changed while the monitor has "
                                        "observations, since their dates would mean other times"));
    }
    // Rows are known by their model times, which now stand for other dates.
    change_.forget_imported_rows = other_clock;
    *change_.entry.mutable_replaced_settings() = change_.settings;
  }
  change_.settings = std::move(settings);
  // With a new calendar they have dates.
  for (v1::Observation& stored : observations_) {
    WHENABOUTS_ASSIGN(const Observation read, ObservationOf(stored, "", next.time));
    const std::string text = ToProto(read, next.time.calendar).window_text();
    if (text == stored.window_text()) continue;
    stored.set_window_text(text);
    change_.written.push_back(stored);
  }
  return absl::OkStatus();
}

absl::Status MonitorDraft::Add(const Observation& observation, bool keep_place,
                               const TimeOptions& time) {
  return Write(++last_id_, observation, keep_place ? observation.place : "", time);
}

absl::Status MonitorDraft::Correct(const v1::UpdateObservationRequest& request) {
  const v1::Observation& correction = request.observation();
  if ((request.remove_action() && !correction.action().empty()) ||
      (request.remove_observed() && !correction.observed().empty())) {
    return InvalidRequest("the request both gives and removes a part of the observation");
  }
  WHENABOUTS_ASSIGN(const TimeOptions time, Time());
  WHENABOUTS_TRY(Remove(correction.id()));
  change_.removed.reset();
  const v1::Observation& before = change_.entry.replaced_observation();
  v1::Observation merged = correction;
  if (merged.window().empty() && merged.window_text().empty())
    *merged.mutable_window() = before.window();
  if (merged.observed().empty() && !request.remove_observed())
    merged.set_observed(before.observed());
  if (merged.action().empty() && !request.remove_action()) merged.set_action(before.action());
  if (merged.observed().empty() && merged.action().empty()) {
    return InvalidRequest(
        absl::StrCat("observation ", before.id(), " would say nothing; retract it instead"));
  }
  WHENABOUTS_ASSIGN(const Observation observation,
                    ObservationOf(merged, absl::StrCat("observation ", before.id()), time));
  return Write(before.id(), observation, merged.place().empty() ? before.place() : merged.place(),
               time);
}

absl::Status MonitorDraft::GiveAction(std::uint32_t id, const Observation& observation,
                                      const TimeOptions& time) {
  std::erase_if(observations_, [id](const v1::Observation& each) { return each.id() == id; });
  return Write(id, observation, observation.place, time);
}

absl::Status MonitorDraft::Remove(std::uint32_t id) {
  const auto found = std::ranges::find(observations_, id, &v1::Observation::id);
  if (found == observations_.end()) {
    return WithReason("OBSERVATION_NOT_FOUND",
                      absl::NotFoundError(absl::StrCat("the monitor ", Quoted(IdOf(base().name())),
                                                       " has no observation ", id)));
  }
  *change_.entry.mutable_replaced_observation() = std::move(*found);
  observations_.erase(found);
  change_.removed = id;
  return absl::OkStatus();
}

absl::Status MonitorDraft::Write(std::uint32_t id, const Observation& observation,
                                 const std::string& kept_place, const TimeOptions& time) {
  v1::Observation stored = ToProto(
      {observation.window, observation.observed, kept_place, observation.action}, time.calendar);
  stored.set_id(id);
  WHENABOUTS_TRY(CheckListedSize(stored, Printable(observation.place, 200)));
  places_[id] = observation.place;
  observations_.push_back(stored);
  change_.written.push_back(std::move(stored));
  return absl::OkStatus();
}

absl::StatusOr<ParsedQuery> MonitorDraft::Finish(std::size_t max_observations) {
  // A monitor that is past a limit which was lowered can still be mended.
  if (observations_.size() > base().observation_count()) {
    WHENABOUTS_TRY(CheckObservationCount(observations_.size(), max_observations));
  }
  store::SortObservations(observations_);
  change_.entry.set_observation_count(observations_.size());
  if (!observations_.empty()) *change_.entry.mutable_last_observation() = observations_.back();
  return ParseQuery(settings(), observations_, absl::Now(), places_);
}

}  // namespace whenabouts
