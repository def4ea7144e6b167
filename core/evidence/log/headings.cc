#include "core/evidence/log/headings.h"

#include <algorithm>
#include <array>
#include <utility>

#include "absl/strings/ascii.h"
#include "core/evidence/time/date.h"
#include "core/evidence/time/number_text.h"
#include "core/text/tidy.h"

namespace whenabouts::logs {
namespace {

using enum ColumnRole;

// In the order of ColumnRole.
constexpr std::array kRoleNames = {"unread",   "asset",    "time",   "from",     "to",     "date",
                                   "timezone", "observed", "ignore", "constant", "action", "new"};

// As HeadingKey writes them.
constexpr auto kSynonyms = std::to_array<std::pair<std::string_view, ColumnRole>>({
    {"from", kFrom},
    {"start", kFrom},
    {"begin", kFrom},
    {"earliest", kFrom},
    {"to", kTo},
    {"end", kTo},
    {"until", kTo},
    {"latest", kTo},
    {"timestamp", kTime},
    {"datetime", kTime},
    {"when", kTime},
    {"window", kTime},
    {"windowtext", kTime},
    {"observation", kObserved},
    {"assetid", kAsset},
    {"assetname", kAsset},
    {"tz", kZone},
});

// The likeliest to name an asset come first: a "unit" may be one of measurement.
constexpr auto kMachineWords = std::to_array<std::string_view>(
    {"asset", "machine", "maschine", "máquina", "equipment", "équipement", "equipo", "anlage",
     "vehicle", "device", "gerät", "serial", "unit"});
constexpr auto kNameWords =
    std::to_array<std::string_view>({"", "id", "name", "no", "nr", "number", "code", "tag"});

bool IsAnyOf(char c, std::string_view characters) {
  return characters.find(c) != std::string_view::npos;
}

// "startdate" and "timeto" name the same ends as "start" and "to".
std::string_view WithoutTimeWord(std::string_view name) {
  for (const std::string_view word : {"datetime", "date", "time"}) {
    if (name.starts_with(word)) return name.substr(word.size());
    if (name.ends_with(word)) return name.substr(0, name.size() - word.size());
  }
  return name;
}

std::optional<PeriodHeading> ParsePeriod(std::string text) {
  using Form = PeriodHeading::Form;
  if (IsYear(text)) return PeriodHeading{"", text, Form::kYear};
  if (IsMonthName(text)) return PeriodHeading{"", text, Form::kMonthName};
  if (ParseWrittenNumber(text)) return std::nullopt;
  // How a spreadsheet saves a month as text: "Mar-26". In a cell it might be the 26th of March.
  const std::size_t year = text.size() - 2;
  if (text.size() > 3 && text[year - 1] == '-' && IsMonthName(text.substr(0, year - 1))) {
    text.insert(year, text[year] < '7' ? "20" : "19");
  }
  // "Q1 2026" for "2026-Q1".
  if (text.size() == 7 && absl::ascii_toupper(text[0]) == 'Q') {
    text = text.substr(3) + "-" + text.substr(0, 2);
  }
  std::ranges::replace(text, '_', '-');
  return ParseDate(text).ok() ? std::optional(PeriodHeading{"", text}) : std::nullopt;
}

}  // namespace

std::string HeadingKey(std::string_view heading) {
  std::string key = FoldCase(Tidy(heading));
  std::erase_if(key, [](char c) { return IsAnyOf(c, " \n_-/:#*"); });
  return key;
}

const char* RoleName(ColumnRole role) { return kRoleNames[static_cast<std::size_t>(role)]; }

bool IsTime(ColumnRole role) { return role >= kTime && role <= kDate; }

NotedHeading SplitNote(std::string_view heading) {
  const std::string text = Tidy(heading);
  const std::size_t open = text.find_first_of("([");
  if (open == std::string::npos || text.find_first_of(")]") != text.size() - 1) return {text};
  return {text.substr(0, open), text.substr(open)};
}

std::optional<OwnHeading> ParseOwnHeading(std::string_view heading) {
  if (heading.size() > kLongestHeading) return std::nullopt;
  const std::string key = HeadingKey(SplitNote(heading).name);
  for (const ColumnRole role : {kAsset, kTime, kFrom, kTo, kDate, kZone, kObserved}) {
    if (key == RoleName(role)) return OwnHeading{role};
  }
  const std::string_view end = WithoutTimeWord(key);
  for (const auto& [synonym, role] : kSynonyms) {
    if (key == synonym || ((role == kFrom || role == kTo) && end == synonym)) {
      return OwnHeading{role, /*synonym=*/true};
    }
  }
  return std::nullopt;
}

std::optional<std::size_t> MachineRank(std::string_view heading) {
  if (heading.size() > kLongestHeading) return std::nullopt;
  std::string key = HeadingKey(SplitNote(heading).name);
  std::erase(key, '.');
  for (std::size_t rank = 0; rank < kMachineWords.size(); ++rank) {
    if (!key.starts_with(kMachineWords[rank])) continue;
    const std::string_view rest = std::string_view(key).substr(kMachineWords[rank].size());
    if (std::ranges::find(kNameWords, rest) != kNameWords.end()) return rank;
  }
  return std::nullopt;
}

std::optional<TimeUnit> ParseUnitNote(std::string_view text) {
  if (text.size() > kLongestHeading) return std::nullopt;
  std::string note = FoldCase(Tidy(text));
  std::erase_if(note, [](char c) { return IsAnyOf(c, "()[] "); });
  if (note == "s" || note == "sec") return TimeUnit::kSecond;
  if (note == "min") return TimeUnit::kMinute;
  if (note == "h" || note == "hr" || note == "hrs") return TimeUnit::kHour;
  if (note == "d") return TimeUnit::kDay;
  if (note == "y" || note == "yr") return TimeUnit::kYear;
  const absl::StatusOr<TimeUnit> unit = ParseTimeUnit(note);
  return unit.ok() ? std::optional(*unit) : std::nullopt;
}

std::optional<PeriodHeading> ParsePeriodHeading(const Cell& cell) {
  if (cell.text.size() > kLongestHeading || cell.kind == Cell::Kind::kUnusable) return std::nullopt;
  const std::string text = Tidy(cell.text);
  if (cell.kind == Cell::Kind::kMonth ||
      (cell.kind == Cell::Kind::kDayOrMonth && text.ends_with("-01"))) {
    return PeriodHeading{"", text.substr(0, text.rfind('-'))};
  }
  if (std::optional<PeriodHeading> whole = ParsePeriod(text)) return whole;
  const auto is_separator = [](char c) { return IsAnyOf(c, " _.-\n"); };
  for (std::size_t cut = 1; cut < text.size(); ++cut) {
    const bool separated = is_separator(text[cut]);
    const bool glued = absl::ascii_isalpha(text[cut - 1]) && absl::ascii_isdigit(text[cut]);
    if (!separated && !glued) continue;
    const std::string before = text.substr(0, cut);
    const std::string after = text.substr(separated ? cut + 1 : cut);
    for (const auto& [stem, period] : {std::pair(before, after), std::pair(after, before)}) {
      std::optional<PeriodHeading> parsed = ParsePeriod(period);
      if (!parsed || stem.empty() || absl::ascii_isdigit(stem.front())) continue;
      parsed->stem = stem;
      return parsed;
    }
  }
  return std::nullopt;
}

bool IsYear(std::string_view text) {
  return text.size() == 4 && std::ranges::all_of(text, absl::ascii_isdigit) && text >= "1900" &&
         text < "2100";
}

bool IsMonthName(std::string_view text) {
  return std::ranges::none_of(text, absl::ascii_isdigit) &&
         ParseDate(std::string(text) + " 2000").ok();
}

}  // namespace whenabouts::logs
