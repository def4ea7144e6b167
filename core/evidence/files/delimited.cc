#include <algorithm>
#include <optional>
#include <vector>

#include "core/base/status_macros.h"
#include "core/evidence/errors.h"
#include "core/evidence/files/formats.h"
#include "core/evidence/files/row_splitter.h"
#include "core/evidence/files/split_number.h"
#include "core/evidence/log/table.h"
#include "core/text/utf8.h"

namespace whenabouts::logs {
namespace {

struct Layout {
  char delimiter;
  HeaderSearch search;
  absl::Status unsplit;  // Why the search ended early.
};

// The delimiter is the one under which the best header appears.
Layout FindLayout(std::string_view text, const RawLog& log) {
  std::vector<Layout> layouts;
  for (const char delimiter : kDelimiters) {
    Layout& layout = layouts.emplace_back(Layout{delimiter, HeaderSearch(log.rules())});
    RowSplitter splitter(text, delimiter);
    for (std::size_t number = 1; !splitter.done(); ++number) {
      if (const absl::Status status = splitter.Next({}); !status.ok()) {
        layout.unsplit = At(log.Place(number), status);
        break;
      }
      if (!layout.search.Consider(number, splitter.cells())) break;
    }
  }
  return *std::ranges::max_element(layouts, {},
                                   [](const Layout& each) { return each.search.merit(); });
}

// Two stray quotes, such as ditto marks, make one cell of all the rows between them.
absl::Status CheckNoRowIsSwallowed(const Columns& columns, Cells row, char delimiter) {
  for (const Cell& cell : row) {
    if (!cell.spans_lines) continue;
    std::string inside(cell.text);
    std::erase(inside, '"');
    for (RowSplitter lines(inside, delimiter); !lines.done() && lines.Next({}).ok();) {
      const bool is_row = columns.HasPeriods() ? lines.width() > columns.observed.back()
                                               : columns.LooksLikeObservation(lines.cells());
      if (is_row) {
        return Invalid("the quote that opens column ", cell.column + 1, " encloses what looks ",
                       "like another observation; close it on its own line, or remove it");
      }
    }
  }
  return absl::OkStatus();
}

// Under "time,observed,note", the row "1,1,ok" means 1.1 and has no note, and "1,wear<2,5" means
// 2.5. That is all but certain if the digits land in a column for notes, or if the row is too wide,
// if only by a blank cell. Elsewhere the column's other cells have to tell.
void FindSplitNumber(const Columns& columns, const std::vector<std::size_t>& notes, Cells row,
                     bool too_wide, RowFacts& facts) {
  for (std::size_t i = 1; i < row.size(); ++i) {
    const Cell& before = row[i - 1];
    const std::size_t column = row[i].column;
    const bool is_time = IsTime(columns.RoleAt(before.column));
    const auto holds_expressions = [&](std::size_t at) {
      return columns.RoleAt(at) == ColumnRole::kObserved && columns.uses[at].name.empty() &&
             (columns.only_own_headings || !absl::ascii_isdigit(CellAt(row, at).text.front()));
    };
    if (column != before.column + 1 || !(is_time || holds_expressions(before.column)) ||
        IsTime(columns.RoleAt(column)) || !CouldBeSplitNumber(before.text, row[i].text, is_time)) {
      continue;
    }
    const bool certain = holds_expressions(column)
                             ? i + 1 < row.size()
                             : too_wide || std::ranges::binary_search(notes, column);
    if (certain) {
      facts.malformed =
          Invalid(Quoted(before.text), " and ", Quoted(row[i].text), " look like one ",
                  is_time ? "time" : "observation", ", split at its comma; write ",
                  "decimal points, or separate cells with semicolons");
      return;
    }
    facts.spill = column;
  }
}

}  // namespace

absl::Status ReadDelimited(std::string_view text, RawLog& log) {
  log.BeginSheet(log.name(), "row");
  const auto [delimiter, search, unsplit] = FindLayout(text, log);
  const Header* const header = search.found();
  if (header == nullptr) return unsplit.ok() ? search.NotFound(log.name()) : unsplit;
  const Columns& columns = header->columns;
  std::vector<std::size_t> notes;
  for (std::size_t i = 0; i < columns.uses.size(); ++i) {
    if (columns.RoleAt(i) == ColumnRole::kUnread &&
        HintOf(columns.uses[i].heading) == HeadingHint::kNotes) {
      notes.push_back(i);
    }
  }
  log.time_source.semicolons = delimiter == ';';
  TableReader table(*header, log);
  RowSplitter splitter(text, delimiter);
  std::size_t header_width = 0;
  for (std::size_t number = 1; !splitter.done(); ++number) {
    const bool below = table.is_below_header();
    absl::Status status =
        below ? splitter.Next(columns.observed, columns.actions) : splitter.Next({});
    const Cells row = splitter.cells();
    if (status.ok() && below) status = CheckNoRowIsSwallowed(columns, row, delimiter);
    if (!status.ok()) return At(log.Place(number), status);
    RowFacts facts;
    if (!below) {
      header_width = splitter.width();
    } else if (!row.empty() && row.back().column >= header_width) {
      facts.malformed = Invalid("there are ", row.back().column + 1, " cells, but the header has ",
                                header_width, "; put quotes around a cell that contains ",
                                delimiter == ',' ? "a comma, also a decimal one" : "the separator");
    } else if (delimiter == ',') {
      FindSplitNumber(columns, notes, row, splitter.width() > header_width, facts);
    }
    facts.ends_early = !columns.HasPeriods() && !columns.observed.empty() &&
                       splitter.width() <= columns.observed.back();
    WHENABOUTS_TRY(table.AddRow(number, row, facts));
  }
  return absl::OkStatus();
}

}  // namespace whenabouts::logs
