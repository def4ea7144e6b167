#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "core/evidence/log/cell.h"
#include "core/evidence/log/common_headings.h"
#include "core/evidence/log/headings.h"
#include "core/evidence/log/rules.h"

namespace whenabouts::logs {

// What one column of a table holds. A plain value.
struct ColumnUse {
  std::string heading;  // Tidy. "column 3" if the header has none there.
  ColumnRole role = ColumnRole::kUnread;
  std::string name;      // Of the variable or the constant whose values it holds, if any.
  std::string code_key;  // For kObserved and kAction: under which the legend has its codes.
  std::optional<PeriodHeading> period;  // For kObserved, in a table with a column for each period.
  CalendarField field = CalendarField::kNone;  // For a time.
  bool allows_free_text = false;               // For kAction, if only its heading makes it that.
};

// Which column holds what, if a row is taken for the header. A plain value.
struct Columns {
  // How well the row does as a header, which needs a time and what was seen. A guess yields to
  // headings that are our own or were chosen, so a title above those is never taken for the header.
  enum class Fit { kNone, kOnlyActions, kGuessed, kExact };

  // From, in this order: the user's choices, our own headings, the legend and the model's names,
  // common headings, and periods. A `sparse` header is one JSON object's, which may leave out the
  // chosen columns for actions and for when the asset was new, or have an action alone.
  static Columns FromHeader(Cells header, const Rules& rules, bool sparse = false);

  std::optional<std::size_t> IndexOf(ColumnRole role) const;
  ColumnRole RoleAt(std::size_t column) const {
    return column < uses.size() ? uses[column].role : ColumnRole::kUnread;
  }
  bool HasPeriods() const { return !observed.empty() && uses[observed.front()].period; }
  // The first column for what was seen or, without one, for actions. The header must fit.
  std::size_t FirstContent() const { return observed.empty() ? actions.front() : observed.front(); }
  // Whether rows under either mean the same.
  bool IsLike(const Columns& other) const;

  // Whether the row has a readable time and something observed or done.
  bool LooksLikeObservation(Cells row) const;

  std::vector<ColumnUse> uses;        // One for each column, up to the last heading.
  std::vector<std::size_t> observed;  // Ascending, as is the next.
  std::vector<std::size_t> actions;
  // They complete a time that is a time of day, a day of the month, or a month.
  std::optional<std::size_t> date_part;
  std::optional<std::size_t> month_part;
  std::optional<std::size_t> year_part;

  Fit fit = Fit::kNone;
  bool only_own_headings = false;  // No column is read for a choice or a guess.
  std::string lacks;               // If it does not fit: what, and the flag that would name it.
  // Refuses headings that are repeated, incomplete or annotated in a way that we cannot honour.
  absl::Status status;
  std::vector<TimeUnit> units;  // That the headings name.
  std::string unused_note;      // A chosen heading whose note in brackets changes nothing.
};

// Lets HeadingsOfRefusal find these columns' headings in `refusal`. Thread-safe.
inline constexpr char kHeadingsPayload[] = "whenabouts/log-headings";
void AttachHeadings(const Columns& columns, absl::Status& refusal);

// What messages call a column without a heading. Thread-safe.
std::string UnnamedColumn(std::size_t column);

}  // namespace whenabouts::logs
