#include "client/cli/output/text/fleet_text.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <set>
#include <tuple>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "client/cli/output/csv.h"
#include "client/cli/output/text/brief_text.h"
#include "client/cli/output/text/due_text.h"
#include "client/cli/output/text/fit_text.h"
#include "client/cli/output/text/log_text.h"
#include "client/cli/output/text/result_text.h"
#include "core/evidence/window.h"
#include "proto/support/wire_text.h"

namespace whenabouts::cli {
namespace {

constexpr int kCsvDigits = 12;

// Of an asset's answer or of a point of its outlook.
template <typename Bounds>
v1::Update UpdateOf(const Bounds& bounds) {
  v1::Update update;
  if (bounds.has_max()) *update.mutable_max() = bounds.max();
  if (bounds.has_min()) *update.mutable_min() = bounds.min();
  if constexpr (requires { bounds.verdict(); }) {
    update.set_verdict(bounds.verdict());
    update.set_stop_reason(bounds.stop_reason());
    if (bounds.has_due()) *update.mutable_due() = bounds.due();
  }
  return update;
}

v1::Observation AsOf(const v1::AssetAnswer& asset) {
  v1::Observation when;
  *when.add_window() = asset.as_of();
  when.set_window_text(asset.as_of_text());
  return when;
}

std::string Notes(const v1::AssetAnswer& asset) {
  std::vector<std::string> notes;
  if (const std::string caveat = Caveat(UpdateOf(asset)); !caveat.empty()) notes.push_back(caveat);
  if (asset.stale()) notes.emplace_back("STALE");
  for (const v1::Remark& remark : asset.remarks()) {
    if (remark.kind() != v1::REMARK_KIND_WARNING || remark.topic() == "STALE") continue;
    notes.push_back("warning: " + EnumWords(remark.topic(), ""));
  }
  return absl::StrJoin(notes, "; ");
}

// One line for all: that of the first asset in the list that has any.
std::string FleetAdvice(const v1::AnalyzeFleetResponse& fleet) {
  const auto has_advice = [](const v1::AssetAnswer& asset) { return !asset.advice().empty(); };
  const auto first = std::ranges::find_if(fleet.assets(), has_advice);
  if (first == fleet.assets().end()) return "";
  const auto count = std::ranges::count_if(fleet.assets(), has_advice);
  const std::string which =
      first->name().empty() ? "" : (count == 1 ? ": " : ", such as ") + first->name();
  return absl::StrCat(
      "\n",
      OneLine(absl::StrCat(Counted(count, "asset"), " stopped short of the tolerance", which, ". ",
                           first->advice())),
      "\n");
}

bool HasEstimatedRanges(const v1::AnalyzeFleetResponse& fleet) {
  return std::ranges::any_of(fleet.assets(), &v1::AssetAnswer::has_estimated_range);
}

// What the column of ranges means, and each distinct caveat.
std::string RangeFootnote(const std::string& noun, const v1::AnalyzeFleetResponse& fleet) {
  if (!HasEstimatedRanges(fleet)) return "";
  std::string text = absl::StrCat("\nThe bounds under '", noun,
                                  "' take the fitted constants as exact. The 95% range adds the "
                                  "doubt about them: it is an estimate, not a bound.\n");
  std::set<std::string> caveats = {""};
  for (const v1::AssetAnswer& asset : fleet.assets()) {
    const std::string& caveat = asset.estimated_range().caveat();
    if (caveats.insert(caveat).second) text += OneLine(caveat) + "\n";
  }
  return text;
}

std::string RangeCell(const v1::Question& question, const v1::AssetAnswer& asset) {
  if (!asset.has_estimated_range()) return "";
  const std::string range = BriefRange(asset.estimated_range(), AskedQuestion{question}.scale());
  return range.empty() ? "none" : range;
}

// The first row holds the headings.
void DropEmptyColumns(std::vector<Row>& rows) {
  for (std::size_t column = rows[0].size(); column-- > 0;) {
    const auto is_empty = [column](const Row& row) { return row[column].empty(); };
    if (!std::all_of(rows.begin() + 1, rows.end(), is_empty)) continue;
    for (Row& row : rows) row.erase(row.begin() + static_cast<std::ptrdiff_t>(column));
  }
}

// The lower and the upper bound of the highest value, and then of the lowest.
template <typename Bounds>
void AppendBounds(const Bounds& bounds, Row& row) {
  for (const auto& [given, side] :
       {std::pair(bounds.has_max(), &bounds.max()), std::pair(bounds.has_min(), &bounds.min())}) {
    row.push_back(given ? Rounded(side->lower(), Round::kDown, kCsvDigits) : "");
    row.push_back(given ? Rounded(side->upper(), Round::kUp, kCsvDigits) : "");
  }
}

void AppendDue(const v1::Question& question, const v1::AssetAnswer& asset, Row& row) {
  const auto cell = [&](double time, const std::string& date, Round direction) -> std::string {
    if (!asset.has_due()) return "";
    if (!question.has_calendar() || std::isinf(time)) return Rounded(time, direction, kCsvDigits);
    if (!date.empty()) return date;
    return direction == Round::kDown ? "9999-12-31T00:00:00Z" : "infinity";
  };
  for (const v1::DueTime* time : {&asset.due().some(), &asset.due().every()}) {
    row.push_back(cell(time->lower(), time->lower_date(), Round::kDown));
    row.push_back(cell(time->upper(), time->upper_date(), Round::kUp));
  }
  row.emplace_back(asset.overdue() ? "yes" : "");
}

void AppendRange(const v1::EstimatedRange& range, Row& row) {
  row.push_back(range.has_lower() ? Rounded(range.lower(), Round::kDown, kCsvDigits) : "");
  row.push_back(range.has_upper() ? Rounded(range.upper(), Round::kUp, kCsvDigits) : "");
  row.push_back(CsvText(range.caveat()));
}

Row CsvRow(const v1::Question& question, const v1::AssetAnswer& asset) {
  Row row = {CsvText(asset.name())};
  AppendBounds(asset, row);
  const bool answered = !asset.has_failure();
  const std::string& dates = asset.as_of_text();
  const std::size_t dots = dates.find("..");
  std::string from = dates.substr(0, dots);
  std::string to = dots == std::string::npos ? dates : dates.substr(dots + 2);
  if (dates.empty() && answered) {
    from = FormatModelTime(asset.as_of().earliest());
    to = FormatModelTime(asset.as_of().latest());
  }
  std::vector<std::string> warnings;
  for (const v1::Remark& remark : asset.remarks()) {
    if (remark.kind() == v1::REMARK_KIND_WARNING) warnings.push_back(remark.message());
  }
  row.insert(row.end(),
             {VerdictWord(UpdateOf(asset)), from, to, asset.stale() ? "yes" : "",
              absl::StrCat(asset.observation_count()),
              answered ? EnumWords(v1::StopReason_Name(asset.stop_reason()), "STOP_REASON_") : "",
              CsvText(asset.failure().message()), CsvText(absl::StrJoin(warnings, "\n"))});
  for (int point = 0; point < question.horizons_size(); ++point) {
    AppendBounds(point < asset.outlook_size() ? asset.outlook(point) : v1::OutlookPoint(), row);
  }
  if (question.due()) AppendDue(question, asset, row);
  return row;
}

}  // namespace

void SortWorstFirst(v1::AnalyzeFleetResponse& fleet) {
  const auto place = [](const v1::AssetAnswer* asset) {
    const v1::Side& high = asset->has_max() ? asset->max() : asset->min();
    // A likelihood may be too small for anything but its logarithm.
    return std::tuple<bool, double, double, const std::string&>(asset->has_failure(), -high.upper(),
                                                                -high.log_upper(), asset->name());
  };
  auto& assets = *fleet.mutable_assets();
  std::sort(assets.pointer_begin(), assets.pointer_end(),
            [&](const auto* left, const auto* right) { return place(left) < place(right); });
}

void SortSoonestDueFirst(v1::AnalyzeFleetResponse& fleet) {
  const auto place = [](const v1::AssetAnswer* asset) {
    return std::pair(asset->has_failure(), asset->due().some().lower());
  };
  auto& assets = *fleet.mutable_assets();
  std::stable_sort(assets.pointer_begin(), assets.pointer_end(),
                   [&](const auto* left, const auto* right) { return place(left) < place(right); });
}

std::string FleetText(const v1::Question& question, const v1::AnalyzeFleetResponse& fleet) {
  std::string noun = AskedQuestion{question}.Noun();
  noun.front() = absl::ascii_toupper(noun.front());
  std::vector<Row> rows = {{"Asset", noun, "Verdict", "Inspect by", "Above under every timing"}};
  for (const double horizon : question.horizons()) {
    rows[0].push_back("Horizon " + FormatModelTime(horizon));
  }
  rows[0].insert(rows[0].end(), {"Estimated 95% range", "As of", "Observations", "Note"});
  std::string failures;
  for (const v1::AssetAnswer& asset : fleet.assets()) {
    if (asset.has_failure()) {
      failures += FailureText(asset.name(), asset.failure());
      continue;
    }
    const v1::Update update = UpdateOf(asset);
    std::optional<double> last_window_end;
    if (question.later_time_case() == v1::Question::LATER_TIME_NOT_SET)
      last_window_end = asset.as_of().latest();
    Row& row = rows.emplace_back(Row{asset.name(), BriefBounds(question, update),
                                     asset.overdue() ? OverdueVerdict(update) : VerdictWord(update),
                                     InspectByCell(question, update, last_window_end),
                                     EveryTimingCell(question, update, last_window_end)});
    for (int point = 0; point < question.horizons_size(); ++point) {
      row.push_back(point < asset.outlook_size()
                        ? BriefBounds(question, UpdateOf(asset.outlook(point)))
                        : "");
    }
    row.insert(row.end(), {RangeCell(question, asset), WindowText(AsOf(asset)),
                           Grouped(asset.observation_count()), Notes(asset)});
  }
  std::string text;
  if (rows.size() > 1) {
    DropEmptyColumns(rows);
    text = Table(std::move(rows)) + RangeFootnote(noun, fleet);
  }
  if (!failures.empty()) absl::StrAppend(&text, text.empty() ? "" : "\n", "No answer\n", failures);
  return text + FleetAdvice(fleet);
}

std::string FleetCsv(const v1::Question& question, const v1::AnalyzeFleetResponse& fleet) {
  std::string lines =
      "asset,max_lower,max_upper,min_lower,min_upper,verdict,as_of_from,as_of_to,stale,"
      "observations,stop_reason,failure,warnings";
  for (const double horizon : question.horizons()) {
    for (const char* bound : {"max_lower", "max_upper", "min_lower", "min_upper"}) {
      absl::StrAppend(&lines, ",", bound, "_", FormatModelTime(horizon));
    }
  }
  if (question.due())
    lines += ",due_some_lower,due_some_upper,due_every_lower,due_every_upper,overdue";
  const bool has_ranges = HasEstimatedRanges(fleet);
  if (has_ranges) lines += ",estimated_lower,estimated_upper,estimated_caveat";
  lines += "\n";
  for (const v1::AssetAnswer& asset : fleet.assets()) {
    Row row = CsvRow(question, asset);
    if (has_ranges) AppendRange(asset.estimated_range(), row);
    absl::StrAppend(&lines, absl::StrJoin(row, ","), "\n");
  }
  return CsvFile(std::move(lines));
}

}  // namespace whenabouts::cli
