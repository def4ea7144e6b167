#include <algorithm>
#include <array>
#include <optional>
#include <utility>

#include "core/base/status_macros.h"
#include "core/evidence/errors.h"
#include "core/evidence/files/formats.h"
#include "core/evidence/files/row_splitter.h"
#include "core/evidence/files/split_number.h"
#include "core/evidence/fixed_limits.h"
#include "core/evidence/log/action_text.h"
#include "core/evidence/log/header_search.h"
#include "core/evidence/xlsx/sheet.h"
#include "core/text/tidy.h"
#include "core/text/utf8.h"

namespace whenabouts::logs {
namespace {

constexpr std::size_t kMaxEntries = 10'000;
constexpr std::size_t kMaxEntryBytes = 4'096;

// Takes a legend's rows: titles, the header, and an entry for each code.
class LegendTable {
 public:
  explicit LegendTable(std::string source) : source_(std::move(source)) {}

  // Returns whether to go on. `width` counts blank cells, and is 0 where cells cannot shift.
  absl::StatusOr<bool> AddRow(std::size_t number, Cells row, std::size_t width) {
    if (row.empty() || IsComment(row, /*begins_with_times=*/false)) return true;
    if (!has_header()) {
      where_ = Locate(row);
      header_width_ = width;
      like_action_.clear();
      for (const Cell& cell : row) {
        if (HintOf(cell.text) == HeadingHint::kAction) like_action_.push_back(cell.column);
      }
      if (row.size() > widest_.size()) {
        widest_.clear();
        for (const Cell& cell : row) widest_.emplace_back(cell.text.substr(0, kMaxEntryBytes));
      }
      return has_header() || ++titles_ <= kMaxTitleRows;
    }
    if (Locate(row) == where_) return true;
    const std::string place = absl::StrCat(source_, ", row ", number);
    if (entries_.size() == kMaxEntries) {
      return PastLimit(place, ": the legend has more than the limit of ", kMaxEntries, " codes");
    }
    const absl::Status status = AddEntry(row, width);
    if (!status.ok())
      problems_.Add({topics::kBadRow, place, std::string(status.message()), number});
    return true;
  }

  bool has_header() const { return where_[kValue] && (where_[kObserved] || where_[kAction]); }
  // The first of the longest rows that were tried as the header.
  const std::vector<std::string>& widest() const { return widest_; }
  std::vector<std::size_t> expression_columns() const {
    std::vector<std::size_t> columns;
    for (const std::optional<std::size_t>& column : {where_[kObserved], where_[kAction]}) {
      if (has_header() && column) columns.push_back(*column);
    }
    std::ranges::sort(columns);
    return columns;
  }

  absl::StatusOr<std::vector<LegendEntry>> Finish() && {
    WHENABOUTS_TRY(problems_.status());
    return std::move(entries_);
  }

 private:
  enum Part { kColumn, kValue, kObserved, kAction };
  static constexpr std::array kHeadings = {"column", "value", "observed", "action"};
  using Where = std::array<std::optional<std::size_t>, kHeadings.size()>;

  static Where Locate(Cells row) {
    Where where;
    for (const Cell& cell : row) {
      if (cell.text.size() > kLongestHeading || cell.merged_from_left) continue;
      const auto found = std::ranges::find(kHeadings, HeadingKey(cell.text));
      if (found == kHeadings.end()) continue;
      std::optional<std::size_t>& column = where[found - kHeadings.begin()];
      // With a heading twice, either column could be meant.
      if (std::exchange(column, cell.column)) return {};
    }
    return where;
  }

  absl::Status AddEntry(Cells row, std::size_t width) {
    if (width > 0 && row.back().column >= header_width_) {
      return Invalid("there are ", row.back().column + 1, " cells, but the header has ",
                     header_width_, "; put quotes around a cell that contains the separator");
    }
    std::array<std::string, kHeadings.size()> texts;
    for (std::size_t part = 0; part < texts.size(); ++part) {
      const std::optional<std::size_t> column = where_[part];
      if (!column) continue;
      const Cell cell = CellAt(row, *column);
      if (cell.kind == Cell::Kind::kUnusable) {
        return Invalid("'", kHeadings[part], "' ", std::string(cell.text));
      }
      if (cell.text.size() > kMaxEntryBytes || cell.spans_lines) {
        return Invalid("'", kHeadings[part], "' must be one line of at most ", kMaxEntryBytes,
                       " bytes");
      }
      // Dropping the cell would turn its code into "nothing was seen".
      if (part == (where_[kObserved] ? kObserved : kAction) && width > 0 && width <= *column &&
          (!where_[kAction] || width <= where_[kAction])) {
        return Invalid("the row ends before '", kHeadings[part], "'; if the code means nothing, ",
                       "end the row with a separator");
      }
      // Digits under 'value' are the code.
      const std::string_view next =
          where_[kValue] == *column + 1 ? "" : CellAt(row, *column + 1).text;
      if (part == kObserved && width > 0 && CouldBeSplitNumber(cell.text, next, false)) {
        return Invalid(Quoted(cell.text), " and ", Quoted(next), " look like one observation, ",
                       "split at its comma; write decimal points");
      }
      texts[part] = Tidy(cell.text);
    }
    const absl::Status action = AsLegendAction(texts[kAction]).status();
    if (!action.ok() && !IsMissingMark(texts[kAction])) {
      return Invalid("the action ", Quoted(texts[kAction]), " ", action.message());
    }
    if (!where_[kAction]) WHENABOUTS_TRY(CheckNoActionIsLost(row, texts[kObserved].empty()));
    entries_.push_back({texts[kColumn], texts[kValue], texts[kObserved], texts[kAction]});
    return absl::OkStatus();
  }

  // Under a heading such as "Actions", it would be taken for a note. A rating may be noted "new".
  absl::Status CheckNoActionIsLost(Cells row, bool means_nothing) const {
    for (const Cell& cell : row) {
      if (std::ranges::count(where_, cell.column) > 0) continue;
      if ((means_nothing || std::ranges::binary_search(like_action_, cell.column)) &&
          LooksLikeAction(Tidy(cell.text.substr(0, kMaxEntryBytes)))) {
        return Invalid(Quoted(cell.text), " looks like an action, but its column is not read; ",
                       "head it 'action', or remove the cell");
      }
    }
    return absl::OkStatus();
  }

  std::string source_;
  Where where_;
  std::vector<std::size_t> like_action_;  // Columns, by their headings.
  std::vector<std::string> widest_;
  std::size_t header_width_ = 0;
  std::size_t titles_ = 0;
  std::vector<LegendEntry> entries_;
  Remarks problems_;
};

absl::Status NoHeader(const std::string& name, const std::vector<std::string>& headings) {
  constexpr std::size_t kListedHeadings = 8;
  return Invalid(name, ": no header found. A legend has the columns 'column', 'value' and ",
                 "'observed', and may have 'action', each once",
                 headings.empty() ? "" : "; this one has " + ListQuoted(headings, kListedHeadings));
}

}  // namespace

absl::StatusOr<std::vector<LegendEntry>> ReadLegendText(const std::string& name,
                                                        std::string_view text) {
  std::vector<std::string> headings;
  for (const char delimiter : kDelimiters) {
    LegendTable table(name);
    RowSplitter splitter(text, delimiter);
    bool wanted = true;
    for (std::size_t number = 1; wanted && !splitter.done(); ++number) {
      if (const absl::Status status = splitter.Next(table.expression_columns()); !status.ok()) {
        if (table.has_header()) return At(absl::StrCat(name, ", row ", number), status);
        break;
      }
      WHENABOUTS_ASSIGN(wanted, table.AddRow(number, splitter.cells(), splitter.width()));
    }
    if (table.has_header()) return std::move(table).Finish();
    if (table.widest().size() > headings.size()) headings = table.widest();
  }
  return NoHeader(name, headings);
}

absl::StatusOr<std::vector<LegendEntry>> ReadLegendWorkbook(const std::string& name,
                                                            std::string_view bytes,
                                                            std::size_t max_unpacked_bytes) {
  WHENABOUTS_ASSIGN(Package package, Package::Open(name, bytes, max_unpacked_bytes));
  WHENABOUTS_ASSIGN(const Workbook workbook, ReadWorkbookParts(name, package));
  std::optional<std::vector<LegendEntry>> legend;
  std::vector<std::string> headings;
  for (const Workbook::Sheet& sheet : workbook.sheets) {
    const std::string source = workbook.SourceOf(name, sheet);
    LegendTable table(source);
    WHENABOUTS_ASSIGN(const MergedRanges merged, ReadMergedRanges(package, sheet, source));
    WHENABOUTS_TRY(
        ReadSheet(package, workbook, sheet, merged, source,
                  [&](std::size_t row, Cells cells) { return table.AddRow(row, cells, 0); }));
    if (headings.empty()) headings = table.widest();
    if (!table.has_header()) continue;
    WHENABOUTS_ASSIGN(const std::vector<LegendEntry> entries, std::move(table).Finish());
    if (!legend) legend.emplace();
    legend->insert(legend->end(), entries.begin(), entries.end());
  }
  if (!legend) return NoHeader(name, headings);
  return *std::move(legend);
}

}  // namespace whenabouts::logs
