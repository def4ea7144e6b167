#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "core/evidence/calendar.h"
#include "core/evidence/log/cell.h"
#include "core/evidence/log_format.h"

// Our own headings, such as "from" and "observed", and headings that are periods. Thread-safe.
namespace whenabouts::logs {

// No longer text is taken for a heading, unless the user names it.
inline constexpr std::size_t kLongestHeading = 80;

// Equal for headings that differ only in case, spaces or punctuation.
std::string HeadingKey(std::string_view heading);

// What the manual calls the role, such as "timezone".
const char* RoleName(ColumnRole role);
bool IsTime(ColumnRole role);

// A heading apart from what follows it in brackets, as in "time (h)".
struct NotedHeading {
  std::string name;
  std::string note;
};
NotedHeading SplitNote(std::string_view heading);

struct OwnHeading {
  ColumnRole role;
  bool synonym = false;  // It yields to a column that has the role's own name.
};
std::optional<OwnHeading> ParseOwnHeading(std::string_view heading);

// For a heading such as "equipment" or "unit no", which stands in for "asset" but might mean
// something else. The lower the rank, the likelier it names assets.
std::optional<std::size_t> MachineRank(std::string_view heading);

// Reads a unit as headings write it: "h", "days", "(min)".
std::optional<TimeUnit> ParseUnitNote(std::string_view text);

// Such as "2026", "Mar 2026", "2026-Q1" or "condition_2026".
struct PeriodHeading {
  std::string stem;  // The words beside the period.
  std::string period;
  enum class Form { kYear, kMonthName, kDate } form = Form::kDate;
};
std::optional<PeriodHeading> ParsePeriodHeading(const Cell& cell);

bool IsYear(std::string_view text);
bool IsMonthName(std::string_view text);

}  // namespace whenabouts::logs
