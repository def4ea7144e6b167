#include "core/evidence/meaning/column_warnings.h"

#include <algorithm>
#include <functional>
#include <map>
#include <set>
#include <string>

#include "absl/strings/str_cat.h"
#include "core/evidence/log/action_text.h"
#include "core/evidence/time/clock_text.h"
#include "core/text/tidy.h"
#include "core/text/utf8.h"

namespace whenabouts::logs {
namespace {

// An unread cell that is not blank.
struct Sample {
  const Entry* entry = nullptr;
  std::string_view text;
};

using AssetSamples = std::vector<std::pair<AssetReading*, Sample>>;

// What the rows of single assets show of one column.
struct Findings {
  Sample first;
  Sample other_time;  // It differs from the row's time.
  Sample one_name;    // These two differ within one asset.
  Sample another_name;
  // These have the first sample of each asset that has one.
  AssetSamples actions;
  AssetSamples early_dates;  // The same in all rows of its asset, and before the first of them.
};

class ColumnWarnings {
 public:
  ColumnWarnings(RawLog& log, const std::vector<ColumnProfile>& profiles)
      : log_(log), profiles_(profiles), time_(log.rules().options.time) {}

  void Survey(const AssetEntries& asset, AssetReading& reading) {
    std::map<ColumnId, std::pair<Sample, bool>> firsts;  // With whether a later row differs.
    for (const Entry* entry : asset.entries) {
      if (!entry->problem.ok()) continue;
      for (const SideCell& cell : log_.SideCellsOf(*entry)) {
        const Sample sample{entry, log_.TextOf(cell)};
        if (cell.column == entry->free_text_column) WarnOfFreeText(*entry, cell, reading);
        if (log_.columns[cell.column].role != ColumnRole::kUnread ||
            cell.kind == Cell::Kind::kUnusable || log_.rules().IsMissing(sample.text)) {
          continue;
        }
        Findings& found = findings_[cell.column];
        if (found.first.entry == nullptr) found.first = sample;
        if ((found.actions.empty() || found.actions.back().first != &reading) &&
            IsAction(cell.column, sample.text)) {
          found.actions.emplace_back(&reading, sample);
        }
        if (found.other_time.entry == nullptr && sample.text != entry->from.text) {
          found.other_time = sample;
        }
        auto& [first, varies] = firsts.try_emplace(cell.column, sample, false).first->second;
        if (first.text == sample.text) continue;
        varies = true;
        if (found.one_name.entry != nullptr) continue;
        found.one_name = first;
        found.another_name = sample;
      }
    }
    for (const auto& [column, seen] : firsts) {
      if (IsInstallation(column, seen.first.text, seen.second, reading)) {
        findings_[column].early_dates.emplace_back(&reading, seen.first);
      }
    }
  }

  void Report() {
    // With names for the assets, only a heading can suggest that they do not tell all apart.
    const bool named = std::ranges::any_of(log_.columns, [&](const LogColumn& column) {
      return column.role == ColumnRole::kAsset &&
             (!MachineRank(column.heading) ||
              profiles_[&column - log_.columns.data()].values.size() > 1);
    });
    std::multimap<HeadingHint, ColumnId> by_hint;
    for (const auto& [id, found] : findings_) by_hint.emplace(profiles_[id].hint, id);
    for (const auto& [hint, id] : by_hint) {
      const Findings& found = findings_[id];
      if (!found.early_dates.empty()) {
        WarnEach(topics::kUnreadInstallation, id, found.early_dates,
                 "may say when the asset was new, which the answer does not count; if so, pass "
                 "--column new=HEADING");
      } else if (!found.actions.empty()) {
        WarnEach(topics::kUnreadActions, id, found.actions,
                 "may record a repair, which the answer does not count; if so, pass --column "
                 "action=HEADING with a --legend for its codes, or --column new=HEADING if it "
                 "dates a replacement");
      } else if (found.other_time.entry != nullptr && HoldsTimes(id)) {
        Warn(topics::kUnreadTimes, id, found.other_time,
             "may say when the observation was made; if so, pass --column time=HEADING, or "
             "--column from=HEADING --column to=HEADING for the ends of a window");
      } else if (found.one_name.entry != nullptr && profiles_[id].CouldNameAssets() &&
                 (!named || hint <= HeadingHint::kPlace) && !HoldsKnownWords(id)) {
        Warn(topics::kUnreadAssets, id, found.another_name,
             absl::StrCat("may name another asset than ", Quoted(found.one_name.text), " (row ",
                          found.one_name.entry->row, "), but both are mixed into one history; if ",
                          "so, pass --column asset=HEADING, with --asset NAME to pick one"));
      } else if (HoldsKnownWords(id) || HoldsObservations(id)) {
        Warn(topics::kUnreadObservations, id, found.first,
             "may say what was seen; if so, pass --column observed=HEADING for each such column");
      }
    }
  }

 private:
  bool IsAction(ColumnId column, std::string_view text) const {
    const ColumnProfile& profile = profiles_[column];
    if (profile.hint != HeadingHint::kAction) {
      return profile.has_words() &&
             (MentionsAction(text) || text.find("'=") != std::string_view::npos);
    }
    const std::string word = FoldCase(text.substr(0, kLongestHeading));
    return ParseTruth(word) != false && word != "-" && word != "none" && word != "nothing" &&
           word != "no action" && !MentionsOnlyVisit(text);
  }

  bool IsInstallation(ColumnId column, std::string_view text, bool varies,
                      const AssetReading& reading) const {
    const bool announced = profiles_[column].hint == HeadingHint::kInstallation;
    if (!announced && (varies || profiles_[column].dates == 0 || reading.evidence.size() < 2)) {
      return false;
    }
    if (!announced && ParsePeriodHeading({.text = log_.columns[column].heading})) return false;
    const std::string date = Tidy(text.substr(0, kLongestHeading));
    const absl::StatusOr<Window> window =
        IsYear(date) ? ParseWindow(date + "-01", date + "-12", time_) : ParseWindow(date, time_);
    // One that holds the start is the start, for all that we can tell.
    if (window.ok() && window->front().from == 0 && !varies) return false;
    return announced ||
           (window.ok() && window->front().from <= reading.evidence.front().window.back().to);
  }

  // The visit's own date beside a vaguer "date", its time of day, or the other end of its window.
  bool HoldsTimes(ColumnId column) const {
    const std::string& heading = log_.columns[column].heading;
    const ColumnProfile& profile = profiles_[column];
    if (profile.values.empty() || (profile.dates == 0 && !StartsWithClock(profile.values[0]))) {
      return false;
    }
    const auto is_read_as = [&](ColumnRole role) {
      return std::ranges::count(log_.columns, role, &LogColumn::role) > 0;
    };
    if (is_read_as(ColumnRole::kTo) || ParsePeriodHeading({.text = heading})) return false;
    const std::optional<int> rank = TimeRank(heading);
    return WindowEndOf(heading) != WindowEnd::kNone || (rank && rank < TimeRank("date"));
  }

  // Whatever its heading, most of its cells are the model's labels or the legend's codes.
  bool HoldsKnownWords(ColumnId column) const {
    const ColumnProfile& profile = profiles_[column];
    const std::size_t known = std::ranges::count_if(
        profile.values, [&](const std::string& value) { return log_.rules().IsKnownWord(value); });
    return !log_.only_own_headings && profile.hint != HeadingHint::kNotes &&
           2 * known > profile.values.size();
  }

  // Beside our own `observed`, other columns are the user's notes, however they are called.
  bool HoldsObservations(ColumnId column) const {
    const std::string& heading = log_.columns[column].heading;
    if (log_.only_own_headings || profiles_[column].hint == HeadingHint::kNotes) return false;
    const std::optional<PeriodHeading> period = ParsePeriodHeading({.text = heading});
    const std::string name = period ? period->stem : SplitNote(heading).name;
    // Such as "2026*" or "2026 (draft)", beside the years that are read.
    const bool annotated_year =
        IsYear(heading.substr(0, 4)) && HintOf(heading) == HeadingHint::kNone;
    if (name.empty() || annotated_year || !log_.rules().VariableOf(name).empty() ||
        !log_.rules().ConditionOf(name).empty()) {
      return true;
    }
    // A "status" is more often the work order's.
    return ObservedRank(name) < ObservedRank("status") && ObservedRank(name);
  }

  Remark WarningOf(const RemarkTopic& topic, ColumnId column, const Sample& sample,
                   const std::string& warning) const {
    return log_.RemarkOn(
        *sample.entry, topic, column,
        absl::StrCat("the column ", Quoted(log_.columns[column].heading), " is not read. Its ",
                     Quoted(sample.text), " ", warning, ". If not, pass --column ignore=HEADING"));
  }

  void Warn(const RemarkTopic& topic, ColumnId column, const Sample& sample,
            const std::string& warning) {
    if (!log_.remarks.Has(topic)) log_.remarks.Add(WarningOf(topic, column, sample, warning));
  }

  void WarnEach(const RemarkTopic& topic, ColumnId column, const AssetSamples& samples,
                const std::string& warning) {
    for (const auto& [reading, sample] : samples) {
      if (!reading->remarks.Has(topic))
        WarnBoth(WarningOf(topic, column, sample, warning), *reading);
    }
  }

  void WarnBoth(Remark warning, AssetReading& reading) {
    if (!log_.remarks.Has(warning.topic)) log_.remarks.Add(warning);
    reading.remarks.Add(std::move(warning));
  }

  void WarnOfFreeText(const Entry& entry, const SideCell& cell, AssetReading& reading) {
    const std::string_view text = log_.TextOf(cell);
    const bool unusable = cell.kind == Cell::Kind::kUnusable;
    if (!unusable && !IsAction(cell.column, text)) return;
    WarnBoth(
        log_.RemarkOn(
            entry, topics::kUnreadActions, cell.column,
            absl::StrCat(unusable ? "the cell" : Quoted(text), " under ",
                         Quoted(log_.columns[cell.column].heading),
                         " may record a repair, which the answer does not count; if so, write ",
                         kActionForms,
                         ", or say what it means with --legend FILE. If not, give it a blank entry "
                         "there, or pass --column ignore=HEADING")),
        reading);
  }

  RawLog& log_;
  const std::vector<ColumnProfile>& profiles_;
  const TimeOptions& time_;
  std::map<ColumnId, Findings> findings_;
};

// A misspelt heading would leave a variable's column to be read without its codes.
void WarnOfUnusedLegend(RawLog& log) {
  std::set<std::string> read = {"observed"};
  for (const LogColumn& column : log.columns) {
    if (column.role == ColumnRole::kAction) read.insert("action");
    if (column.role != ColumnRole::kObserved && column.role != ColumnRole::kAction) continue;
    const auto period =
        column.is_period ? ParsePeriodHeading({.text = column.heading}) : std::nullopt;
    read.insert(HeadingKey(period ? period->stem : column.heading));
  }
  for (const auto& [key, heading] : log.rules().legend_columns()) {
    if (read.contains(key) || log.entries.empty()) continue;
    log.remarks.Add(
        {topics::kUnusedLegend, log.name(),
         "the legend has codes for a column " + Quoted(heading) +
             ", but none that is read for what was seen or done has that heading; correct it "
             "in the legend, or leave it blank there",
         0, heading});
  }
}

}  // namespace

void WarnOfUnreadColumns(RawLog& log, const std::vector<ColumnProfile>& profiles,
                         const std::vector<AssetEntries>& assets,
                         std::vector<AssetReading>& readings) {
  ColumnWarnings warnings(log, profiles);
  for (std::size_t i = 0; i < assets.size(); ++i) warnings.Survey(assets[i], readings[i]);
  warnings.Report();
  WarnOfUnusedLegend(log);
}

}  // namespace whenabouts::logs
