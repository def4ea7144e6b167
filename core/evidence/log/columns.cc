#include "core/evidence/log/columns.h"

#include <algorithm>
#include <tuple>

#include "absl/strings/cord.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "core/evidence/log/action_text.h"
#include "core/evidence/time/window_text.h"
#include "core/text/tidy.h"

namespace whenabouts::logs {
namespace {

// Of a cell, this much tells whether it is a time.
constexpr std::size_t kTellingBytes = 200;

}  // namespace

std::optional<std::size_t> Columns::IndexOf(ColumnRole role) const {
  const auto found = std::ranges::find(uses, role, &ColumnUse::role);
  return found == uses.end() ? std::nullopt : std::optional(found - uses.begin());
}

bool Columns::IsLike(const Columns& other) const {
  const ColumnUse none;
  for (std::size_t i = 0; i < std::max(uses.size(), other.uses.size()); ++i) {
    const auto meaning = [&](const Columns& columns) {
      const ColumnUse& use = i < columns.uses.size() ? columns.uses[i] : none;
      return std::tuple(use.role, use.name, use.period ? use.period->period : "",
                        HintOf(use.heading) <= HeadingHint::kPlace);
    };
    if (meaning(*this) != meaning(other)) return false;
  }
  return units == other.units;
}

bool Columns::LooksLikeObservation(Cells row) const {
  const auto starts_with_time = [&](const Cell& cell) {
    if (!IsTime(RoleAt(cell.column)) || cell.merged_from_left) return false;
    const std::string_view start = cell.text.substr(0, kTellingBytes);
    return ParseWrittenWindow(Tidy(start.substr(0, start.find('|')))).ok();
  };
  const auto is_observed = [&](const Cell& cell) {
    if (cell.merged_from_left) return false;
    if (RoleAt(cell.column) != ColumnRole::kAction)
      return RoleAt(cell.column) == ColumnRole::kObserved;
    return observed.empty() || LooksLikeAction(cell.text.substr(0, kTellingBytes));
  };
  return std::ranges::any_of(row, is_observed) && std::ranges::any_of(row, starts_with_time);
}

void AttachHeadings(const Columns& columns, absl::Status& refusal) {
  constexpr std::size_t kAttachedBytes = 4096;
  std::string lines;
  for (const ColumnUse& use : columns.uses) {
    if (lines.size() + use.heading.size() >= kAttachedBytes) break;
    absl::StrAppend(&lines, absl::StrReplaceAll(use.heading, {{"\n", " "}}), "\n");
  }
  refusal.SetPayload(kHeadingsPayload, absl::Cord(lines));
}

std::string UnnamedColumn(std::size_t column) { return absl::StrCat("column ", column + 1); }

}  // namespace whenabouts::logs
