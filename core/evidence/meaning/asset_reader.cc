#include "core/evidence/meaning/asset_reader.h"

#include <algorithm>
#include <cmath>
#include <set>
#include <tuple>
#include <utility>

#include "core/base/status_macros.h"
#include "core/evidence/errors.h"
#include "core/evidence/overlap.h"
#include "core/evidence/time/zone.h"
#include "core/evidence/window.h"
#include "core/text/tidy.h"
#include "core/text/utf8.h"

namespace whenabouts::logs {
namespace {

// In a cell that stores a number, the point is a decimal point.
void MarkTyped(const TimeCell& cell, WrittenTime& time) {
  auto* number = std::get_if<WrittenNumber>(&time.value);
  if (cell.kind == Cell::Kind::kNumber && number != nullptr) *number = {.value = number->value};
}

bool HasNumber(const WrittenWindow& window) {
  return std::ranges::any_of(window, [](const WrittenInterval& interval) {
    return std::holds_alternative<WrittenNumber>(interval.from.value) ||
           std::holds_alternative<WrittenNumber>(interval.to.value);
  });
}

absl::StatusOr<Window> ReadWindow(const RawLog& log, const Entry& entry, const TimeReader& times,
                                  WindowForm& form) {
  WHENABOUTS_TRY(entry.problem);
  WHENABOUTS_ASSIGN(const WrittenWindow written, ParseTimes(entry));
  const std::optional<Calendar>& calendar = log.rules().options.time.calendar;
  if (calendar && HasNumber(written)) {
    if (entry.beside_date) {
      return Invalid("a number beside a 'date' could be a time of day or a model time; write it ",
                     "as 14:30, or choose the column that is meant with --column time=HEADING");
    }
    const std::optional<TimeUnit> unit = log.unit();
    if (unit && !calendar->anchored() && unit != TimeUnit::kYear) {
      return Invalid("the heading gives times in ", std::string(TimeUnitName(*unit)),
                     "s, but with --start first there is no date that they could count from; write "
                     "dates, or pass --start DATE");
    }
    if (unit && calendar->anchored() && *unit != calendar->unit()) {
      return Invalid("the heading gives times in ", std::string(TimeUnitName(*unit)),
                     "s, but --time-unit is ", std::string(TimeUnitName(calendar->unit())),
                     "; give them in the model's unit");
    }
  }
  if (entry.zone.empty()) return times.Read(written, std::nullopt, form);
  WHENABOUTS_ASSIGN(const absl::TimeZone zone, ParseZone(entry.zone));
  return times.Read(written, zone, form);
}

// As ModelSource takes it. An error's message continues a sentence that begins with the text.
absl::StatusOr<std::string> ConstantIn(const RawLog& log, const SideCell& cell,
                                       const std::string& text) {
  const ModelOutline::TypedNames& constants = log.rules().options.model.open_constants;
  if (constants.find(log.columns[cell.column].constant)->second ==
      ModelOutline::ValueType::kBoolean) {
    const std::optional<bool> truth = ParseTruth(text);
    if (!truth) return Invalid("is neither true nor false");
    return *truth ? "true" : "false";
  }
  const std::optional<WrittenNumber> number = ParseWrittenNumber(text);
  if (!number || !std::isfinite(number->value))
    return Invalid("is no finite number; write one such as 0.05");
  const char usual_mark = log.time_source.semicolons ? ',' : '.';
  if (number->as_thousands && number->decimal_mark != usual_mark &&
      cell.kind != Cell::Kind::kNumber) {
    return Invalid("is ambiguous; write ", FormatModelTime(*number->as_thousands),
                   " if its mark separates thousands, or add a 0 at the end");
  }
  // Digits beyond a double's belong to the constant as it is written.
  const bool plain =
      text.find_first_not_of("0123456789.eE-") == std::string::npos && !number->grouped;
  constexpr std::size_t kDigitsOfADouble = 15;
  return plain && text.size() > kDigitsOfADouble ? text : FormatModelTime(number->value);
}

void ReadConstants(const RawLog& log, const Entry& entry, AssetReading& reading) {
  for (const SideCell& cell : log.SideCellsOf(entry)) {
    const LogColumn& column = log.columns[cell.column];
    if (column.role != ColumnRole::kConstant) continue;
    const std::string text = Tidy(log.TextOf(cell));
    if (log.rules().IsMissing(text)) continue;
    absl::StatusOr<std::string> value = ConstantIn(log, cell, text);
    if (value.ok()) {
      const std::string& first = reading.constants.emplace(column.constant, *value).first->second;
      if (first == *value) continue;
      value =
          Invalid("differs from the ", first, " in the asset's earlier rows; a constant has one ",
                  "value for each asset, so correct it, or give one with --const");
    }
    reading.remarks.Add(log.RemarkOn(entry, topics::kBadRow, cell.column,
                                     absl::StrCat(Quoted(text), " under ", Quoted(column.heading),
                                                  " ", value.status().message())));
  }
}

// One date may be written in several ways.
bool IsRenewalAgain(const TimedEntry& renewal,
                    std::set<std::tuple<ColumnId, double, double>>& seen) {
  return !seen.emplace(renewal.entry->time_column, renewal.window.front().from,
                       renewal.window.back().to)
              .second;
}

// Overlap is also what mixed assets and mistyped dates look like, so it never goes unmentioned.
void RemarkOnOverlap(const RawLog& log, AssetReading& reading) {
  const std::optional<Calendar>& calendar = log.rules().options.time.calendar;
  const Overlap overlap = FindOverlap(reading.evidence, calendar ? &*calendar : nullptr);
  if (overlap.excess.ok() && overlap.count == 0) return;
  Remark remark{topics::kBadRow, reading.evidence[overlap.first].place,
                std::string(overlap.excess.message()), reading.rows[overlap.first]};
  if (overlap.excess.ok()) {
    remark.topic = topics::kOverlap;
    remark.text = absl::StrCat(
        "the windows of ", overlap.count,
        " rows overlap, this being the first, and the answer covers every order that they allow",
        reading.name.empty() ? "; if they are about several assets, pass --column asset=HEADING"
                             : "");
  }
  reading.remarks.Add(std::move(remark));
}

}  // namespace

absl::StatusOr<WrittenWindow> ParseTimes(const Entry& entry) {
  const bool single = entry.to.text.empty();
  if (single && entry.from.kind != Cell::Kind::kNumber) return ParseWrittenWindow(entry.from.text);
  const TimeCell& last = single ? entry.from : entry.to;
  WHENABOUTS_ASSIGN(WrittenTime from, ParseWrittenTime(entry.from.text));
  WHENABOUTS_ASSIGN(WrittenTime to, ParseWrittenTime(last.text));
  MarkTyped(entry.from, from);
  MarkTyped(last, to);
  return WrittenWindow{{from, to}};
}

AssetReading ReadAsset(const RawLog& log, const AssetEntries& asset, const TimeReader& times,
                       const CellWarnings* warnings) {
  AssetReading reading{.name = asset.name};
  std::vector<TimedEntry> timed;
  timed.reserve(asset.entries.size());
  std::set<std::tuple<ColumnId, double, double>> renewals;
  for (const Entry* entry : asset.entries) {
    WindowForm form;
    absl::StatusOr<Window> window = ReadWindow(log, *entry, times, form);
    if (window.ok()) {
      timed.push_back({entry, *std::move(window), form});
      if (entry->is_renewal && IsRenewalAgain(timed.back(), renewals)) timed.pop_back();
    } else {
      reading.remarks.Add(log.RemarkOn(*entry, topics::kBadRow,
                                       entry->problem.ok() ? entry->time_column : kNoColumn,
                                       std::string(window.status().message())));
    }
    if (entry->problem.ok()) ReadConstants(log, *entry, reading);
  }
  const auto span_of = [](const TimedEntry& each) {
    return std::pair(each.window.front().from, each.window.back().to);
  };
  if (warnings != nullptr) warnings->Add(timed, reading.remarks);
  std::ranges::stable_sort(timed, {}, [&](const TimedEntry& each) {
    return std::pair(span_of(each), !each.entry->is_renewal);
  });

  std::map<std::tuple<std::size_t, std::string_view, ColumnId>, std::size_t> same_time;
  std::pair<double, double> span;
  reading.evidence.reserve(timed.size());
  for (TimedEntry& each : timed) {
    const Entry& entry = *each.entry;
    if (std::exchange(span, span_of(each)) != span_of(each)) same_time.clear();
    const auto [twin, added] = same_time.try_emplace(
        {entry.fingerprint, entry.observed, entry.observed_column}, entry.row);
    if (!added && !entry.is_renewal) {
      reading.remarks.Add(log.RemarkOn(
          entry, topics::kDuplicateRow, kNoColumn,
          absl::StrCat("equal in every cell to row ", twin->second, ", so it counts once")));
      continue;
    }
    if (entry.observed.empty() && entry.action.empty()) {
      reading.remarks.Add(log.RemarkOn(entry, topics::kNothingSeen, entry.observed_column,
                                       "the result is missing, so this is a visit at which "
                                       "nothing was seen"));
    }
    reading.evidence.push_back({std::move(each.window),
                                entry.observed.empty() ? "true" : entry.observed, log.Place(entry),
                                entry.action});
    reading.rows.push_back(entry.row);
  }
  RemarkOnOverlap(log, reading);
  return reading;
}

}  // namespace whenabouts::logs
