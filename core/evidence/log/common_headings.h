#pragma once

#include <optional>
#include <string_view>

// What the headings of other people's exports suggest. A wrong guess here never decides an answer
// unseen: a note names each column that is read, and the rest only leads to warnings. Thread-safe.
namespace whenabouts::logs {

// How likely a heading such as "Inspection Date" is to hold the time, or one such as "Condition"
// to hold what was seen. The lower, the likelier; nothing if it is not likely at all.
std::optional<int> TimeRank(std::string_view heading);
std::optional<int> ObservedRank(std::string_view heading);

// The end of a window that a heading such as "Inspection Start" or "Datum bis" names.
enum class WindowEnd { kNone, kFirst, kLast };
WindowEnd WindowEndOf(std::string_view heading);

// The calendar field that a heading names. Numbers under kDate are unlikely to be model times.
enum class CalendarField { kNone, kDate, kYear, kQuarter, kMonth, kWeek, kDay };
CalendarField CalendarFieldOf(std::string_view heading);

// The first four may tell assets apart, the likeliest first.
enum class HeadingHint {
  kAssetId,    // "participant_id", "ASSETNUM"
  kAssetKind,  // "Pump", "bridge no"
  kPlace,      // "site", "component"
  kId,         // "id", "name", which may also be the row's
  kNone,
  kAction,        // "work done"
  kInstallation,  // "year built"
  kNotes,         // "comments"
  kHarmless,      // "inspector", "cost"
};
HeadingHint HintOf(std::string_view heading);

// Whether a cell speaks of a repair or a replacement.
bool MentionsAction(std::string_view text);
// Whether a cell says no more than that there was an inspection.
bool MentionsOnlyVisit(std::string_view text);
// Whether a title has a word such as "pump" or "machine".
bool MentionsAsset(std::string_view text);

}  // namespace whenabouts::logs
