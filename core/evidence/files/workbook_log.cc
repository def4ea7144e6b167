#include <algorithm>
#include <set>
#include <utility>
#include <vector>

#include "core/base/status_macros.h"
#include "core/evidence/errors.h"
#include "core/evidence/files/formats.h"
#include "core/evidence/fixed_limits.h"
#include "core/evidence/log/table.h"
#include "core/evidence/time/date.h"
#include "core/evidence/xlsx/sheet.h"
#include "core/text/tidy.h"
#include "core/text/utf8.h"

namespace whenabouts::logs {
namespace {

constexpr std::size_t kListedSheets = 10;

// What a sheet's first rows show.
struct Survey {
  const Workbook::Sheet* sheet;
  std::string source;
  HeaderSearch search;
  MergedRanges merged;
  bool has_rows = false;  // Below its header.
  // Of a row of several cells, one of them a date. A sheet with two such may well be a log.
  std::vector<std::size_t> dated_rows;

  Columns::Fit fit() const { return std::get<Columns::Fit>(search.merit()); }
};

class WorkbookReader {
 public:
  WorkbookReader(Package& package, const Workbook& workbook, RawLog& log)
      : package_(package), workbook_(workbook), log_(log) {}

  absl::Status Read() {
    for (const Workbook::Sheet& sheet : workbook_.sheets) {
      WHENABOUTS_TRY(log_.rules().context.Check());
      WHENABOUTS_ASSIGN(Survey survey, SurveySheet(sheet, {}));
      // Finding merged cells takes a pass over the whole sheet.
      if (survey.search.found() != nullptr) {
        WHENABOUTS_ASSIGN(MergedRanges merged, ReadMergedRanges(package_, sheet, survey.source));
        if (!merged.empty()) {
          WHENABOUTS_ASSIGN(survey, SurveySheet(sheet, std::move(merged)));
        }
      }
      surveys_.push_back(std::move(survey));
    }
    const bool named = !log_.rules().options.format.sheets.empty();
    WHENABOUTS_ASSIGN(const std::vector<const Survey*> chosen, named ? NamedSheets() : TheSheet());
    for (const Survey* survey : chosen) WHENABOUTS_TRY(ReadRows(*survey));
    for (const Survey& survey : surveys_) {
      if (std::ranges::count(chosen, &survey) > 0) continue;
      log_.unread_sheets.push_back(survey.sheet->name);
      if (!named) WHENABOUTS_TRY(CheckUnread(survey, *chosen.front()));
    }
    return absl::OkStatus();
  }

 private:
  absl::StatusOr<Survey> SurveySheet(const Workbook::Sheet& sheet, MergedRanges merged) {
    Survey survey{&sheet, workbook_.SourceOf(log_.name(), sheet), HeaderSearch(log_.rules()),
                  std::move(merged)};
    bool searching = true;
    std::size_t rows = 0;
    const auto look = [&](std::size_t number, Cells row) -> absl::StatusOr<bool> {
      if (row.empty()) return true;
      ++rows;
      const auto is_date = [](const Cell& cell) {
        return cell.text.size() <= kLongestHeading && ParseDate(Tidy(cell.text)).ok();
      };
      if (row.size() > 1 && std::ranges::any_of(row, is_date)) survey.dated_rows.push_back(number);
      return std::exchange(searching, searching && survey.search.Consider(number, row));
    };
    WHENABOUTS_TRY(ReadSheet(package_, workbook_, sheet, survey.merged, survey.source, look));
    const Header* const header = survey.search.found();
    survey.has_rows = header != nullptr && rows > header->rows_above + 1;
    return survey;
  }

  absl::StatusOr<std::vector<const Survey*>> NamedSheets() const {
    std::vector<const Survey*> chosen;
    std::vector<std::string> names;
    names.reserve(surveys_.size());
    for (const Survey& survey : surveys_) names.push_back(survey.sheet->name);
    for (const std::string& name : log_.rules().options.format.sheets) {
      const auto found = std::ranges::find(surveys_, FoldCase(Tidy(name)), [](const Survey& each) {
        return FoldCase(Tidy(each.sheet->name));
      });
      if (found == surveys_.end()) {
        return Invalid(log_.name(), ": there is no sheet ", Quoted(name), "; the workbook has ",
                       ListQuoted(names, kListedSheets));
      }
      if (found->search.found() == nullptr) return found->search.NotFound(found->source);
      if (std::ranges::count(chosen, &*found) == 0) chosen.push_back(&*found);
    }
    return chosen;
  }

  absl::StatusOr<std::vector<const Survey*>> TheSheet() const {
    const auto rank = [](const Survey& each) { return std::pair(each.fit(), each.has_rows); };
    const auto best = std::ranges::max_element(surveys_, {}, [&](const Survey& each) {
      return std::pair(rank(each), each.fit() == Columns::Fit::kNone ? each.dated_rows.size() : 0);
    });
    if (best == surveys_.end()) return Invalid(log_.name(), ": the workbook has no sheet");
    if (best->search.found() == nullptr) return best->search.NotFound(best->source);
    for (const Survey& other : surveys_) {
      if (&other == &*best || !other.has_rows || rank(other) != rank(*best)) continue;
      return Invalid(log_.name(), ": the sheets ", Quoted(best->sheet->name), " and ",
                     Quoted(other.sheet->name), " both hold observations; pick one with --sheet ",
                     "NAME, or repeat that flag to read several as one log");
    }
    return std::vector{&*best};
  }

  absl::Status ReadRows(const Survey& survey) {
    if (surveys_.size() > 1) log_.read_sheets.push_back(survey.sheet->name);
    log_.BeginSheet(survey.source, "row");
    TableReader table(*survey.search.found(), log_);
    const auto add = [&](std::size_t number, Cells row) -> absl::StatusOr<bool> {
      WHENABOUTS_TRY(table.AddRow(number, row));
      return true;
    };
    return ReadSheet(package_, workbook_, *survey.sheet, survey.merged, survey.source, add);
  }

  // A sheet without a header holds notes, unless it goes on where the log's sheet ends.
  absl::Status CheckUnread(const Survey& survey, const Survey& read) {
    if (observed_.empty()) {
      for (const Entry& entry : log_.entries) observed_.insert(entry.observed);
    }
    const Columns& columns = read.search.found()->columns;
    const ColumnUse& use = columns.uses[columns.FirstContent()];
    std::size_t rows = 0;
    const auto check = [&](std::size_t number, Cells row) -> absl::StatusOr<bool> {
      if (!columns.LooksLikeObservation(row)) return row.empty() || ++rows < kMaxTitleRows;
      const std::string_view cell = CellAt(row, columns.FirstContent()).text;
      const auto seen =
          log_.rules().ObservedIn(use.code_key, use.name, Tidy(cell.substr(0, kMaxCellBytes)));
      if (!seen.ok() || seen->observed.empty() || !observed_.contains(seen->observed)) {
        return ++rows < kMaxTitleRows;
      }
      return Invalid(survey.source, ", row ", number, ": this looks like an observation, but the ",
                     "log is on the sheet ", Quoted(read.sheet->name), "; move it there, or ",
                     "choose the sheets to read with --sheet NAME");
    };
    const bool headed = survey.search.found() != nullptr;
    if (!headed)
      WHENABOUTS_TRY(ReadSheet(package_, workbook_, *survey.sheet, {}, survey.source, check));
    if (headed ? survey.has_rows : !survey.dated_rows.empty()) {
      log_.remarks.Add({topics::kUnreadSheet, survey.source,
                        "this sheet looks like a log too, but is not read; choose the sheets to "
                        "read with --sheet NAME, once for each"});
    }
    return absl::OkStatus();
  }

  Package& package_;
  const Workbook& workbook_;
  RawLog& log_;
  std::vector<Survey> surveys_;
  std::set<std::string_view> observed_;
};

}  // namespace

absl::Status ReadWorkbook(std::string_view bytes, RawLog& log) {
  const std::size_t limit = log.rules().options.limits.max_unpacked_bytes;
  WHENABOUTS_ASSIGN(Package package, Package::Open(log.name(), bytes, limit));
  WHENABOUTS_ASSIGN(const Workbook workbook, ReadWorkbookParts(log.name(), package));
  log.time_source.date_system = workbook.date_system;
  return WorkbookReader(package, workbook, log).Read();
}

}  // namespace whenabouts::logs
