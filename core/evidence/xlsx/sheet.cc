#include "core/evidence/xlsx/sheet.h"

#include <deque>
#include <optional>
#include <utility>
#include <vector>

#include "core/base/status_macros.h"
#include "core/evidence/errors.h"
#include "core/evidence/fixed_limits.h"
#include "core/evidence/time/number_text.h"
#include "core/text/tidy.h"
#include "core/text/utf8.h"

namespace whenabouts::logs {
namespace {

// Every cell can share one long string, so we do not look through such strings for each.
constexpr std::size_t kLongestPadding = 256;

Cell::Kind KindOf(Shown shown) {
  if (shown == Shown::kYear) return Cell::Kind::kYear;
  if (shown == Shown::kMonth) return Cell::Kind::kMonth;
  return shown == Shown::kDayOrMonth ? Cell::Kind::kDayOrMonth : Cell::Kind::kText;
}

// Passes on a worksheet's rows. Hidden rows count like any other.
class SheetHandler final : public XmlHandler {
 public:
  SheetHandler(const Workbook& workbook, const MergedRanges& merged, const std::string& source,
               OnRow on_row)
      : workbook_(workbook), filler_(merged), source_(source), on_row_(on_row) {}

  bool finished() const override { return !wanted_; }

  absl::Status Start(std::string_view name, const XmlAttributes& attributes) override {
    if (name == "sheetData") in_data_ = true;
    if (!in_data_ || !wanted_) return absl::OkStatus();
    if (name == "row") {
      if (!cells_.empty()) return Damaged();
      row_ = ParseIndex(attributes["r"]).value_or(row_ + 1);
      next_column_ = 0;
    } else if (name == "c") {
      const std::string_view reference = attributes["r"];
      const std::size_t column = reference.empty() ? next_column_ : ColumnOf(reference);
      if (stored_ || column < next_column_ || column >= kMaxColumns) return Damaged();
      next_column_ = column + 1;
      stored_ = {column, std::string(attributes["t"]), ParseIndex(attributes["s"]).value_or(0)};
    }
    inline_.Start(name);
    return absl::OkStatus();
  }

  absl::Status End(std::string_view name, std::string_view text) override {
    if (!in_data_ || !wanted_) return absl::OkStatus();
    inline_.End(name, text);
    if (stored_) {
      if (name == "v") stored_->value = text;
      if (name == "is") stored_->value = inline_.Take();
      if (name == "f") stored_->formula = true;
      if (name != "c") return absl::OkStatus();
      WHENABOUTS_ASSIGN(const Cell cell, Interpret(*stored_));
      stored_.reset();
      if (cell.text.size() > kLongestPadding || !IsBlank(cell.text)) cells_.push_back(cell);
    } else if (name == "row") {
      if (const absl::Status full = filler_.Fill(row_, cells_); !full.ok())
        return At(source_, full);
      WHENABOUTS_ASSIGN(wanted_, on_row_(row_, cells_));
      cells_.clear();
      texts_.clear();
    } else if (name == "sheetData") {
      in_data_ = false;
      if (!cells_.empty()) return Damaged();
    }
    return absl::OkStatus();
  }

 private:
  // A cell as the file has it.
  struct Stored {
    std::size_t column = 0;
    std::string type;
    std::size_t style = 0;
    std::string value;
    bool formula = false;
  };

  absl::Status Damaged() const {
    return Invalid(source_, ", row ", row_, ": the workbook is damaged");
  }

  absl::StatusOr<Cell> Interpret(const Stored& stored) {
    const auto cell = [&](std::string text, Cell::Kind kind = Cell::Kind::kText) {
      return Cell{stored.column, texts_.emplace_back(std::move(text)), kind};
    };
    const std::string value(Trim(stored.value));
    // Libraries that write formulas store nothing, or 0, as their result.
    if (stored.formula && ((value.empty() && stored.type != "str") ||
                           (value == "0" && workbook_.needs_calculation))) {
      return cell("is a formula without a result; open the workbook and save it again",
                  Cell::Kind::kUnusable);
    }
    if (value.empty()) return Cell{};
    if (stored.type == "s") {
      const std::optional<std::size_t> index = ParseIndex(value);
      const auto text = index ? workbook_.SharedString(*index) : std::nullopt;
      if (!text) return Damaged();
      return Cell{stored.column, text->size() > kLongestPadding ? *text : Trim(*text)};
    }
    if (stored.type == "str" || stored.type == "inlineStr") return cell(value);
    if (stored.type == "b") return cell(value == "0" || value == "false" ? "false" : "true");
    // A mark for a missing value, as in CSV, rather than a mistake.
    if (stored.type == "e" && value == "#N/A") return cell(value);
    if (stored.type == "e") return cell("holds the error " + Quoted(value), Cell::Kind::kUnusable);

    if (stored.style != 0 && stored.style >= workbook_.styles.size()) return Damaged();
    const Shown shown = workbook_.styles.empty() ? Shown::kNumber : workbook_.styles[stored.style];
    if (stored.type == "d") return cell(IsoCellAsText(value, shown), KindOf(shown));
    if (shown == Shown::kNumber) return cell(value, Cell::Kind::kNumber);
    const std::optional<WrittenNumber> serial = ParseWrittenNumber(value);
    std::optional<std::string> date =
        serial ? SerialAsText(serial->value, shown, workbook_.date_system) : std::nullopt;
    if (date) return cell(*std::move(date), KindOf(shown));
    return cell(absl::StrCat("holds ", Quoted(value), " in a format that shows neither a number ",
                             "nor a date; format the cell as the one that it is"),
                Cell::Kind::kUnusable);
  }

  const Workbook& workbook_;
  MergeFiller filler_;
  const std::string& source_;
  OnRow on_row_;
  bool wanted_ = true;
  bool in_data_ = false;
  std::size_t row_ = 0;
  std::size_t next_column_ = 0;
  std::optional<Stored> stored_;
  StringItem inline_;
  std::vector<Cell> cells_;
  std::deque<std::string> texts_;  // Behind `cells_`.
};

}  // namespace

absl::Status ReadSheet(Package& package, const Workbook& workbook, const Workbook::Sheet& sheet,
                       const MergedRanges& merged, const std::string& source, OnRow on_row) {
  SheetHandler handler(workbook, merged, source, on_row);
  return package.Read(sheet.part, handler);
}

}  // namespace whenabouts::logs
