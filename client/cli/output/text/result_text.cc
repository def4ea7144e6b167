#include "client/cli/output/text/result_text.h"

#include <algorithm>
#include <numeric>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "absl/time/clock.h"
#include "client/cli/output/text/due_text.h"
#include "client/cli/output/text/fit_text.h"
#include "core/evidence/window.h"
#include "proto/support/wire_text.h"

namespace whenabouts::cli {
namespace {

using Sides = std::vector<NamedSide>;

// Of a long log, the newest observations are shown.
constexpr int kMostObservations = 24;
constexpr std::size_t kMostInfluences = 5;
constexpr int kMostStates = 5;
constexpr int kOutlookDigits = 4;
constexpr std::size_t kMostObservedBytes = 32;
// A number of so many digits comes back from a double as it was typed.
constexpr int kTypedDigits = 15;
constexpr int kDigitsWithinWindow = 5;

std::string Section(const std::string& title, std::vector<Row> rows) {
  return absl::StrCat(title, "\n", Table(std::move(rows), "  "), "\n");
}

std::string Time(double time) { return absl::StrFormat("%.*g", kTypedDigits, time); }

// Short, but within its window and fine enough to tell where, however narrow or late that is.
std::string WitnessTime(const v1::Observation& observation, double time) {
  for (const v1::Interval& interval : observation.window()) {
    if (time <= interval.earliest() || time >= interval.latest()) continue;
    const int digits =
        DigitsForGap(interval.earliest(), interval.latest(), kTypedDigits) + kDigitsWithinWindow;
    double rounded = 0;
    if (!absl::SimpleAtod(absl::StrFormat("%.*g", digits, time), &rounded)) break;
    return Time(std::clamp(rounded, interval.earliest(), interval.latest()));
  }
  return Time(time);
}

// The cells that tell which observation a row is about. Its place loses the file's name.
Row Describe(const v1::Observation& observation) {
  const std::string& place = observation.place();
  const std::size_t comma = place.rfind(", ");
  return {comma == std::string::npos ? place : place.substr(comma + 2),
          SeenAndDone(observation, kMostObservedBytes), WindowText(observation)};
}

std::string WitnessLikelihood(const v1::Side& side) {
  return side.witness_likelihood() > 0
             ? Estimate(side.witness_likelihood())
             : absl::StrFormat("exp(%.6g)", side.witness_log_likelihood());
}

std::string Witnesses(const AskedQuestion& asked, Sides sides) {
  const int count = asked.observations.size();
  std::erase_if(sides, [&](const NamedSide& named) { return named.side->witness_size() != count; });
  if (sides.empty() || count == 0) return "";
  if (!asked.HasWindows()) {
    if (asked.question.quantity() == v1::QUANTITY_LIKELIHOOD) return "";
    if (sides.size() > 1) return "";  // Each start has a likelihood of its own.
    return absl::StrCat("Likelihood of the evidence: about ", WitnessLikelihood(*sides[0].side),
                        "\n\n");
  }

  std::vector<Row> rows = {{"", "Observed", "Window"}};
  for (const NamedSide& named : sides) rows[0].push_back(named.name + " if at");
  const int first = std::max(0, count - kMostObservations);
  if (first > 0) rows.push_back({absl::StrCat("(", first, " earlier; --json has them all)")});
  for (int index = first; index < count; ++index) {
    Row& row = rows.emplace_back(Describe(asked.observations[index]));
    for (const auto& [name, side] : sides) {
      row.push_back(index < side->witness_dates_size()
                        ? ShortDate(side->witness_dates(index))
                        : WitnessTime(asked.observations[index], side->witness(index)));
    }
  }
  Row& likelihoods = rows.emplace_back(Row{"", "", "Likelihood"});
  for (const NamedSide& named : sides) likelihoods.push_back(WitnessLikelihood(*named.side));
  return Section(
      sides.size() == 1 ? "The most extreme timing found" : "The most extreme timings found",
      std::move(rows));
}

std::string Starts(const Sides& sides) {
  std::vector<Row> rows;
  for (const auto& [name, side] : sides) {
    if (side->has_witness_start())
      rows.push_back({name + " if it starts in", side->witness_start().description()});
  }
  return rows.empty() ? "" : Section("The most extreme starts found", std::move(rows));
}

std::string LikelyStates(const AskedQuestion& asked, const Sides& sides) {
  if (asked.observations.empty() && !asked.question.has_at_text()) return "";
  std::string text;
  for (const auto& [name, side] : sides) {
    std::vector<Row> rows;
    for (int rank = 0; rank < std::min(side->likely_states_size(), kMostStates); ++rank) {
      const v1::LikelyState& state = side->likely_states(rank);
      rows.push_back({Estimate(state.probability(), Scale::kPercent), state.description()});
    }
    if (rows.empty()) continue;
    std::string title = "Most likely states";
    if (!name.empty()) {
      absl::StrAppend(&title, " where the ", asked.Noun(), " is ", absl::AsciiStrToLower(name));
    }
    text += Section(title, std::move(rows));
  }
  return text;
}

std::string Influence(const AskedQuestion& asked, Sides sides) {
  const int count = asked.observations.size();
  std::erase_if(sides,
                [&](const NamedSide& named) { return named.side->influence_size() != count; });
  if (sides.empty() || !asked.HasWindows()) return "";
  const auto largest = [&sides](int index) {
    return std::max(sides.front().side->influence(index), sides.back().side->influence(index));
  };
  std::vector<int> order(count);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), largest);
  order.resize(std::min(order.size(), kMostInfluences));

  std::vector<Row> rows = {{"", "Observed", "Window"}};
  for (const NamedSide& named : sides) {
    rows[0].push_back("From the " + absl::AsciiStrToLower(named.name));
  }
  for (const int index : order) {
    Row& row = rows.emplace_back(Describe(asked.observations[index]));
    for (const NamedSide& named : sides) row.push_back(Estimate(named.side->influence(index)));
  }
  return Section(absl::StrCat("Which time matters most: how far each alone moves the ",
                              asked.Noun(), " (an estimate, not a bound)"),
                 std::move(rows));
}

std::string Outlook(const AskedQuestion& asked, const v1::Update& update) {
  if (update.outlook().empty()) return "";
  const v1::OutlookPoint& first = update.outlook(0);
  std::string heading = "The " + asked.Noun();
  if (asked.HasWindows() || StartVaries(asked, update)) {
    if (first.has_max() && first.has_min()) {
      heading += asked.HasWindows() ? " under any timing" : " from any start";
    } else {
      heading += first.has_max() ? " at its highest" : " at its lowest";
    }
  }
  std::vector<Row> rows = {{"Horizon", heading}};
  for (const v1::OutlookPoint& point : update.outlook()) {
    rows.push_back(
        {FormatModelTime(point.horizon()),
         Range(point.has_min() ? point.min() : point.max(),
               point.has_max() ? point.max() : point.min(), kOutlookDigits, asked.scale())});
  }
  return Section("Outlook", std::move(rows));
}

}  // namespace

std::string SeenAndDone(const v1::Observation& observation, std::size_t most_bytes) {
  std::string seen = WireText(observation.observed(), most_bytes);
  if (observation.action().empty()) return seen;
  return absl::StrCat(seen, seen.empty() ? "do " : ", then ",
                      WireText(observation.action(), most_bytes));
}

std::string WindowText(const v1::Observation& observation) {
  std::vector<std::string> parts;
  if (observation.window_text().empty()) {
    for (const v1::Interval& interval : observation.window()) {
      parts.push_back(Time(interval.earliest()));
      if (interval.latest() > interval.earliest()) parts.back() += " to " + Time(interval.latest());
    }
  }
  for (const auto part : absl::StrSplit(observation.window_text(), " | ", absl::SkipEmpty())) {
    std::vector<std::string> ends = absl::StrSplit(part, "..");
    for (std::string& end : ends) end = ShortDate(end);
    parts.push_back(absl::StrJoin(ends, " to "));
  }
  return absl::StrJoin(parts, " or ");
}

std::string OpenResultText(const AskedQuestion& asked, const v1::Update& update) {
  return absl::StrCat(Table(BoundRows(asked, update)), "\n", DueSection(asked, update),
                      Conclusion(asked, update, absl::Now()),
                      "These bounds hold, and are still being narrowed.\n");
}

std::string ResultText(const AskedQuestion& asked, const v1::Update& update) {
  const Sides sides = SidesOf(asked, update);
  return absl::StrCat(Table(BoundRows(asked, update)), "\n", Witnesses(asked, sides), Starts(sides),
                      LikelyStates(asked, sides), Influence(asked, sides), Outlook(asked, update),
                      DueSection(asked, update), Conclusion(asked, update, absl::Now()),
                      OneLine(ClosingLine(asked, update)), "\n", RangeText(asked, update));
}

}  // namespace whenabouts::cli
