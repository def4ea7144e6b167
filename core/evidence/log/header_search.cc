#include "core/evidence/log/header_search.h"

#include <algorithm>
#include <limits>
#include <set>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "core/evidence/errors.h"
#include "core/evidence/fixed_limits.h"
#include "core/text/utf8.h"

namespace whenabouts::logs {

bool HeaderSearch::Consider(std::size_t number, Cells row) {
  if (row.empty()) return true;
  const std::size_t rows_above = rows_++;
  if (IsComment(row, /*begins_with_times=*/false)) return true;
  Columns columns = Columns::FromHeader(row, *rules_);
  if (IsDataBelowBest(columns, row)) return ++titles_ <= kMaxTitleRows;
  // Labels are what a row holds, unless they stand beside a heading for the time.
  const bool has_time = std::ranges::any_of(columns.uses, IsTime, &ColumnUse::role);
  const std::size_t headings = std::ranges::count_if(row, [&](const Cell& cell) {
    return !cell.merged_from_left && !cell.text.empty() &&
           (has_time || cell.text.size() > kLongestHeading ||
            rules_->ConditionOf(cell.text).empty()) &&
           (!absl::ascii_isdigit(cell.text.front()) || IsYear(cell.text));
  });
  if (columns.fit > best_.columns.fit || (found() == nullptr && headings > headings_) ||
      best_.number == 0) {
    best_ = {std::move(columns), rows_above, number};
    headings_ = headings;
  }
  return best_.columns.fit != Columns::Fit::kExact && ++titles_ <= kMaxTitleRows;
}

// Under headings that we do not know, a row with several dates or years passes for a header with a
// column for each period. Unlike a title, the row above then has a different word over each cell.
bool HeaderSearch::IsDataBelowBest(const Columns& columns, Cells row) const {
  const std::vector<ColumnUse>& above = best_.columns.uses;
  if (!columns.HasPeriods() || found() != nullptr || row.back().column >= above.size())
    return false;
  std::set<std::string_view> words;
  return std::ranges::all_of(row, [&](const Cell& cell) {
    const std::string& heading = above[cell.column].heading;
    return heading != UnnamedColumn(cell.column) && !heading.ends_with(':') &&
           words.insert(heading).second && HintOf(cell.text) > HeadingHint::kId;
  });
}

std::tuple<Columns::Fit, std::size_t, std::size_t> HeaderSearch::merit() const {
  const std::size_t earliness =
      found() == nullptr ? 0 : std::numeric_limits<std::size_t>::max() - best_.number;
  return {best_.columns.fit, earliness, best_.columns.uses.size()};
}

absl::Status HeaderSearch::NotFound(const std::string& source) const {
  constexpr std::size_t kListedHeadings = 20;
  if (best_.number == 0) return Invalid(source, ": no header found, and no other row either");
  std::vector<std::string> headings;
  headings.reserve(best_.columns.uses.size());
  for (const ColumnUse& use : best_.columns.uses) headings.push_back(use.heading);
  absl::Status refusal =
      Invalid(source, ": no header found in the first ", kMaxTitleRows, " rows. Row ", best_.number,
              " has ", ListQuoted(headings, kListedHeadings), ", but lacks ", best_.columns.lacks);
  AttachHeadings(best_.columns, refusal);
  return refusal;
}

bool IsComment(Cells row, bool begins_with_times) {
  if (row.empty() || row.front().column != 0) return false;
  const std::string_view text = row.front().text;
  if (text != "#" && !text.starts_with("# ")) return false;
  return row.size() == 1 || (text != "#" && begins_with_times);
}

}  // namespace whenabouts::logs
