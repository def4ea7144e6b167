#include "core/evidence/meaning/assemble.h"

#include <algorithm>
#include <set>
#include <string>
#include <utility>

#include "absl/strings/str_join.h"
#include "core/base/status_macros.h"
#include "core/evidence/errors.h"
#include "core/evidence/meaning/asset_reader.h"
#include "core/evidence/meaning/column_warnings.h"
#include "core/evidence/meaning/renewals.h"
#include "core/text/tidy.h"
#include "core/text/utf8.h"

namespace whenabouts::logs {
namespace {

constexpr std::size_t kListed = 8;

// A table for a whole year has blank columns for the months to come. Nobody visited then.
void DropBlankPeriods(RawLog& log, std::vector<AssetEntries>& assets) {
  const auto is_period = [&](const Entry& entry) {
    return entry.observed_column != kNoColumn && log.columns[entry.observed_column].is_period;
  };
  std::set<std::string_view> filled;
  for (const Entry& entry : log.entries) {
    if (is_period(entry) &&
        (!entry.observed.empty() || !entry.action.empty() || !entry.problem.ok())) {
      filled.insert(entry.from.text);
    }
  }
  for (AssetEntries& asset : assets) {
    std::erase_if(asset.entries, [&](const Entry* entry) {
      if (!is_period(*entry) || filled.contains(entry->from.text)) return false;
      log.blank_periods.insert(log.columns[entry->observed_column].heading);
      return true;
    });
  }
}

// The code page does not matter for titles and notes, only for the names that we pass on.
absl::Status CheckCodePage(const RawLog& log, const std::vector<AssetEntries>& assets) {
  if (!log.assumed_code_page) return absl::OkStatus();
  for (const AssetEntries& asset : assets) {
    for (const Entry* entry : asset.entries) {
      for (const std::string* name : {&entry->asset, &entry->observed}) {
        if (LooksWestern(*name)) continue;
        return Invalid(log.Place(*entry), ": ", Quoted(*name), " is garbled, because the file is ",
                       "neither Unicode nor Windows-1252; save it as UTF-8");
      }
    }
  }
  return absl::OkStatus();
}

// Between semicolons, "1.200" is taken for a decimal only if the other reading breaks an asset,
// or makes its windows overlap.
absl::Status CheckPointsAreDecimal(const RawLog& log, const std::vector<AssetEntries>& assets,
                                   const std::vector<AssetReading>& readings, TimeReader times) {
  const std::optional<std::string> ambiguous = times.AmbiguousPoint();
  if (!ambiguous) return absl::OkStatus();
  times.TakePointsForThousands();
  bool any_sound = false;
  for (std::size_t i = 0; i < assets.size(); ++i) {
    if (readings[i].remarks.problem_count() > 0) continue;
    const Remarks other = ReadAsset(log, assets[i], times, nullptr).remarks;
    if (other.problem_count() > 0 ||
        (other.Has(topics::kOverlap) && !readings[i].remarks.Has(topics::kOverlap))) {
      return absl::OkStatus();
    }
    any_sound = true;
  }
  if (!any_sound) return absl::OkStatus();
  return Invalid(*ambiguous, " is ambiguous in a file with semicolons: remove the points if they ",
                 "separate thousands, or write decimal commas");
}

std::string DescribeColumns(const RawLog& log) {
  using enum ColumnRole;
  const auto list = [&](const auto& fits) {
    std::vector<std::string> headings;
    for (const LogColumn& column : log.columns) {
      if (fits(column)) headings.push_back(column.heading);
    }
    return ListQuoted(headings, kListed);
  };
  const auto with_role = [&](ColumnRole role) {
    return list([role](const LogColumn& column) { return column.role == role; });
  };
  const bool periods = std::ranges::any_of(log.columns, &LogColumn::is_period);
  std::vector<std::string> parts;
  for (const auto& [headings, use] :
       {std::pair(with_role(kAsset), " as the asset"),
        {list([](const LogColumn& column) { return IsTime(column.role); }), " as the time"},
        {with_role(kZone), " as the zone"},
        {with_role(kObserved), periods ? " as what was seen in each period" : " as what was seen"},
        {with_role(kAction), " as what was done"},
        {with_role(kNew), " as when the asset was new"},
        {with_role(kConstant), " as the asset's constants"}}) {
    if (!headings.empty()) parts.push_back(headings + use);
  }
  std::string text = parts.empty() ? "there are no rows" : "read " + absl::StrJoin(parts, ", ");
  if (!log.read_sheets.empty())
    absl::StrAppend(&text, ", on ", ListQuoted(log.read_sheets, kListed));
  if (const std::string unread = with_role(kUnread); !unread.empty()) {
    absl::StrAppend(&text, "; not read: ", unread);
  }
  return text;
}

void AddNotes(RawLog& log, const TimeReader& times) {
  const std::string order = times.DescribeOrder();
  log.remarks.Add({topics::kColumns, log.name(),
                   absl::StrCat(DescribeColumns(log), order.empty() ? "" : "; ", order)});
  std::vector<std::string> passed;
  passed.reserve(log.passed_rows.size());
  for (const auto& [what, first_row, count] : log.passed_rows) {
    passed.push_back(absl::StrCat("row ", first_row,
                                  count > 1 ? absl::StrCat(" and ", count - 1, " more") : "", " (",
                                  what, ")"));
  }
  if (!log.unread_sheets.empty()) {
    passed.push_back((log.unread_sheets.size() == 1 ? "the sheet " : "the sheets ") +
                     ListQuoted(log.unread_sheets, kListed));
  }
  if (!log.blank_periods.empty()) {
    passed.push_back("the periods that are blank for all assets, under " +
                     ListQuoted({log.blank_periods.begin(), log.blank_periods.end()}, kListed));
  }
  if (passed.empty()) return;
  log.remarks.Add({topics::kPassedOver, log.name(), "passed over " + absl::StrJoin(passed, ", ")});
}

}  // namespace

absl::StatusOr<LogReading> Assemble(RawLog& log, AssetCount count) {
  const Rules& rules = log.rules();
  const std::vector<ColumnProfile> profiles = ProfileColumns(log);
  WHENABOUTS_ASSIGN(std::vector<AssetEntries> assets, GroupByAsset(log, profiles, count));
  WHENABOUTS_TRY(CheckCodePage(log, assets));
  WHENABOUTS_TRY(AddRenewals(log, assets));
  SettleMonths(log);
  DropBlankPeriods(log, assets);

  // Parsing each window twice costs less than keeping a million of them.
  log.time_source.whole_days = rules.options.format.whole_days;
  TimeReader times(rules.options.time, log.time_source);
  for (const Entry& entry : log.entries) {
    if (!entry.problem.ok()) continue;
    const absl::StatusOr<WrittenWindow> written = ParseTimes(entry);
    if (written.ok()) times.Survey(*written, [&] { return log.Place(entry); });
  }

  LogReading reading;
  const CellWarnings warnings(log, profiles);
  reading.assets.reserve(assets.size());
  for (const AssetEntries& asset : assets) {
    WHENABOUTS_TRY(rules.context.Check());
    reading.assets.push_back(ReadAsset(log, asset, times, &warnings));
  }
  WHENABOUTS_TRY(CheckPointsAreDecimal(log, assets, reading.assets, times));
  WarnOfUnreadColumns(log, profiles, assets, reading.assets);
  AddNotes(log, times);
  reading.columns.assign(log.columns.begin(), log.columns.end());
  reading.remarks = std::move(log.remarks);
  return reading;
}

}  // namespace whenabouts::logs
