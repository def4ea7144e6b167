#include "server/service/monitors/asset_import.h"

#include <algorithm>
#include <map>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "core/base/status_macros.h"
#include "core/text/utf8.h"
#include "google/protobuf/util/message_differencer.h"
#include "proto/support/digest.h"
#include "proto/support/errors.h"
#include "proto/support/names.h"
#include "server/service/monitors/monitor_query.h"

namespace whenabouts {
namespace {

constexpr RemarkTopic kEditedRow{topics::kWarning, "EDITED_ROW"};

// Where there is only an action, checked evidence has "true" and stored evidence nothing.
std::string SeenIn(const Observation& observation) {
  return observation.observed.empty() ? "true" : observation.observed;
}

// Names rows by what they say. Equal rows, such as two readings at one instant, are counted apart.
// The names are stored, so they must stay as they are.
class RowNames {
 public:
  std::string Next(const Observation& observation) {
    std::string text;
    for (const auto& [from, to] : observation.window)
      absl::StrAppendFormat(&text, "%a %a ", from, to);
    absl::StrAppend(&text, "\n", SeenIn(observation));
    if (!observation.action.empty())
      absl::StrAppend(&text, std::string(1, '\0'), observation.action);
    return DigestOf(absl::StrCat(++counts_[text], " ", text));
  }

 private:
  std::map<std::string, int> counts_;
};

absl::Status CheckFits(const MonitorDraft& draft, const v1::MonitorSettings& settings,
                       const TimeOptions& time) {
  WHENABOUTS_ASSIGN(const TimeOptions own, draft.Time());
  const char* other = nullptr;
  if (!IsSameClock(own, time)) other = "calendar";
  if (draft.settings().question().property() != settings.question().property()) other = "property";
  if (settings.question().start_at_first() && !draft.settings().question().start_at_first() &&
      !IsUnanchored(own)) {
    other = "start";
  }
  if (draft.settings().model() != settings.model()) other = "model";
  if (other == nullptr) return absl::OkStatus();
  return WithReason("MONITOR_MISMATCH",
                    absl::FailedPreconditionError(absl::StrCat(
                        "the monitor ", Quoted(IdOf(draft.base().name())), " exists with another ",
                        other, "; import with the same one, or under a prefix")));
}

// A monitor's observation for which the log has no equal row.
struct Unmatched {
  std::uint32_t id;
  Observation observation;
  bool imported;
};

bool HaveSameWindow(const Observation& left, const Observation& right) {
  return std::ranges::equal(left.window, right.window, [](const auto& one, const auto& other) {
    return one.from == other.from && one.to == other.to;
  });
}

bool SpansOverlap(const Observation& left, const Observation& right) {
  return HaveSameWindow(left, right) || (left.window.front().from < right.window.back().to &&
                                         right.window.front().from < left.window.back().to);
}

// `unmatched` loses the observation that the row is taken for, if there is one.
absl::Status AddRow(const Observation& row, const TimeOptions& time,
                    std::vector<Unmatched>& unmatched, MonitorDraft& draft, Remarks& remarks) {
  // Its action was written down later, or was not read before. The sight must not count twice.
  const auto bare = std::ranges::find_if(unmatched, [&](const Unmatched& each) {
    return !row.action.empty() && each.observation.action.empty() &&
           each.observation.observed == SeenIn(row) && HaveSameWindow(each.observation, row);
  });
  if (bare != unmatched.end()) {
    const std::uint32_t id = bare->id;
    unmatched.erase(bare);
    return draft.GiveAction(id, row, time);
  }
  const auto edited = std::ranges::find_if(unmatched, [&](const Unmatched& each) {
    return each.imported && SpansOverlap(each.observation, row);
  });
  if (edited != unmatched.end()) {
    remarks.Add({kEditedRow, row.place,
                 absl::StrCat("it was added beside observation ", edited->id, " of ",
                              Quoted(IdOf(draft.base().name())),
                              ", which it overlaps and which this log no longer has; if the row "
                              "was edited, remove that with 'whenabouts monitor retract'")});
  }
  return draft.Add(row, /*keep_place=*/true, time);
}

absl::Status AddNewRows(const Evidence& rows, MonitorDraft& draft, AssetImport& import) {
  WHENABOUTS_ASSIGN(const TimeOptions time, draft.Time());
  std::vector<std::string> row_names;
  for (RowNames names; const Observation& row : rows) row_names.push_back(names.Next(row));
  const std::set<std::string> in_log(row_names.begin(), row_names.end());
  std::set<std::string> present;
  std::vector<Unmatched> unmatched;
  for (RowNames names; const v1::Observation& stored : draft.observations()) {
    WHENABOUTS_ASSIGN(Observation observation, ObservationOf(stored, "", time));
    const std::string& name = *present.insert(names.Next(observation)).first;
    if (in_log.contains(name)) continue;
    unmatched.push_back({stored.id(), std::move(observation), draft.WasImported(name)});
  }
  import.remarks = {};
  std::uint32_t added = 0;
  for (std::size_t row = 0; row < rows.size(); ++row) {
    if (draft.WasImported(row_names[row])) continue;
    draft.MarkImported(row_names[row]);
    if (present.contains(row_names[row])) continue;
    WHENABOUTS_TRY(AddRow(rows[row], time, unmatched, draft, import.remarks));
    ++added;
  }
  import.tally.set_added_observations(added);
  import.tally.set_skipped_observations(rows.size() - added);
  if (added > 0 || !draft.exists()) draft.SetCause(v1::REVISION_CAUSE_IMPORTED);
  return absl::OkStatus();
}

std::set<std::string> GivenButOther(const v1::MonitorSettings& given, const Constants& constants,
                                    const v1::MonitorSettings& own) {
  std::set<std::string> names;
  std::vector<const google::protobuf::FieldDescriptor*> fields;
  v1::Question::GetReflection()->ListFields(given.question(), &fields);
  for (const google::protobuf::FieldDescriptor* field : fields) {
    // CheckFits has compared the calendars and starts, which may differ in spelling.
    if (field->number() != v1::Question::kCalendarFieldNumber &&
        field->number() != v1::Question::kStartAtFirstFieldNumber &&
        !google::protobuf::util::MessageDifferencer().CompareWithFields(
            given.question(), own.question(), {field}, {field})) {
      names.insert(absl::StrReplaceAll(field->name(), {{"_seconds", ""}, {"_", " "}}));
    }
  }
  const double period = given.follow_period_seconds();
  if (period != 0 && period != own.follow_period_seconds()) names.insert("follow period");
  for (const auto& [name, value] : constants) {
    const auto kept = own.constants().find(name);
    if (kept == own.constants().end() || kept->second != value) {
      names.insert("value of " + Quoted(name));
    }
  }
  return names;
}

}  // namespace

absl::Status AssetImport::Apply(const v1::MonitorSettings& settings, MonitorDraft& draft) {
  tally.set_created(!draft.exists());
  if (!draft.exists()) {
    v1::MonitorSettings own = settings;
    own.mutable_constants()->insert(parsed.constants.begin(), parsed.constants.end());
    WHENABOUTS_TRY(draft.SetSettings(own));
    return AddNewRows(parsed.query.evidence, draft, *this);
  }
  WHENABOUTS_TRY(CheckFits(draft, settings, parsed.time));
  ignored_settings = GivenButOther(settings, parsed.constants, draft.settings());
  if (settings.has_log_format() &&
      DigestOf(settings.log_format()) != DigestOf(draft.settings().log_format())) {
    v1::MonitorSettings own = draft.settings();
    *own.mutable_log_format() = settings.log_format();
    WHENABOUTS_TRY(draft.SetSettings(own));
    draft.SetCause(v1::REVISION_CAUSE_SETTINGS);
  }
  return AddNewRows(parsed.query.evidence, draft, *this);
}

}  // namespace whenabouts
