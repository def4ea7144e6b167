#include "client/cli/output/text/fit_text.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <map>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "client/cli/output/text/log_text.h"
#include "proto/support/fit.h"
#include "proto/support/wire_text.h"

namespace whenabouts::cli {
namespace {

constexpr int kRangeDigits = 4;
constexpr std::size_t kWidestCorrelationTable = 12;
constexpr double kStrongCorrelation = 0.7;
constexpr std::size_t kMostStrongPairs = 20;
constexpr int kMostReportRows = 60;
constexpr std::size_t kMostReportBytes = 40;
constexpr std::size_t kMostLeftOutCauses = 20;
constexpr std::size_t kMostLeftOutNames = 50;

// Four digits, and more if a value with this error needs them.
std::string Figure(double value, double error = 0) {
  const double needed = error > 0 && value != 0 ? std::log10(std::abs(value) / error) + 2 : 0;
  return absl::StrFormat("%.*g", static_cast<int>(std::clamp(needed, 4.0, 15.0)), value);
}

struct DoubtWords {
  const char* name;
  const char* meaning;
};

DoubtWords WordsFor(v1::Doubt doubt) {
  switch (doubt) {
    case v1::DOUBT_UNDETERMINED:
      return {"UNDETERMINED",
              "very different values explain the log as well, alone or together with others. What "
              "would help: a value from --const, a simpler model, or more rows"};
    case v1::DOUBT_RUNS_TO_ZERO:
      return {"RUNS TO 0",
              "the nearer to 0 it is, the likelier is the log, which may never show this happen. "
              "What would help: more rows; or --const NAME=0 if it cannot happen"};
    case v1::DOUBT_RUNS_TO_INFINITY:
      return {"RUNS TO INFINITY",
              "the larger it is, the likelier is the log, so it may act faster than the rows can "
              "show. What would help: rows closer in time, or a model without that step"};
    case v1::DOUBT_AT_LIMIT:
      return {"AT A LIMIT",
              "likelier values lie beyond those for which the model is valid, as where a chance "
              "reaches 1. What would help: a value from --const, or another model"};
    default:
      return {"IN DOUBT", "a newer release of this command can tell why"};
  }
}

std::string EstimateTable(const v1::Fit& fit) {
  if (fit.state() != v1::FIT_STATE_CONVERGED) {
    std::vector<Row> rows = {{"Parameter", "Best so far, NOT AN ESTIMATE"}};
    for (const v1::FittedParameter& each : fit.parameters()) {
      rows.push_back({each.name(), Figure(each.estimate())});
    }
    return Table(std::move(rows));
  }
  std::vector<Row> rows = {{"Parameter", "Estimate", "Standard error", "95% interval"}};
  for (const v1::FittedParameter& each : fit.parameters()) {
    if (HasDoubt(each)) {
      rows.push_back({each.name(), absl::StrCat(WordsFor(each.doubt()).name, " (stopped at ",
                                                Figure(each.estimate()), ")")});
    } else {
      const double error = each.standard_error();
      rows.push_back(
          {each.name(), Figure(each.estimate(), error), Figure(error),
           absl::StrCat(Figure(each.lower(), error), " to ", Figure(each.upper(), error))});
    }
  }
  return Table(std::move(rows));
}

std::string DoubtSection(const v1::Fit& fit) {
  std::map<v1::Doubt, std::vector<std::string>> names;
  for (const v1::FittedParameter& each : fit.parameters()) {
    if (HasDoubt(each)) names[each.doubt()].push_back(OneLine(each.name()));
  }
  std::string text;
  for (const auto& [doubt, list] : names) {
    const DoubtWords words = WordsFor(doubt);
    absl::StrAppend(&text, "  ", absl::StrJoin(list, ", "), "\n    ", words.name, ": ",
                    words.meaning, ".\n");
  }
  return text.empty() ? "" : "\nNot to be relied on\n" + text;
}

std::string CorrelationSection(const v1::Fit& fit) {
  const int size = fit.parameters_size();
  if (fit.covariance_size() != size * size) return "";
  const auto variance = [&](int place) { return fit.covariance(place * (size + 1)); };
  std::vector<int> places;
  for (int place = 0; place < size; ++place) {
    if (variance(place) > 0) places.push_back(place);
  }
  if (places.size() < 2) return "";

  std::vector<Row> triangle = {{""}};
  std::multimap<double, Row> strong;  // The strongest first.
  for (std::size_t row = 0; row < places.size(); ++row) {
    const std::string& name = fit.parameters(places[row]).name();
    triangle[0].push_back(absl::StrFormat("%5d", row + 1));
    Row cells = {absl::StrFormat("%*d %s", places.size() < 10 ? 1 : 2, row + 1, name)};
    for (std::size_t column = 0; column <= row; ++column) {
      const double correlation = fit.covariance(places[row] * size + places[column]) /
                                 std::sqrt(variance(places[row])) /
                                 std::sqrt(variance(places[column]));
      cells.push_back(absl::StrFormat("%5.2f", correlation));
      if (column == row || !(std::abs(correlation) >= kStrongCorrelation)) continue;
      strong.emplace(-std::abs(correlation),
                     Row{fit.parameters(places[column]).name(), name, cells.back()});
    }
    triangle.push_back(std::move(cells));
  }
  if (places.size() <= kWidestCorrelationTable) {
    return "\nCorrelations of the estimates\n" + Table(std::move(triangle), "  ");
  }
  std::vector<Row> pairs;
  for (const auto& [weakness, row] : strong) {
    if (pairs.size() < kMostStrongPairs) pairs.push_back(row);
  }
  if (pairs.empty()) pairs.push_back({absl::StrCat("None reaches ", kStrongCorrelation, ".")});
  return "\nThe strongest correlations of the estimates (--json has the whole covariance)\n" +
         Table(std::move(pairs), "  ");
}

std::string ReportSection(const v1::FitModelResponse& response) {
  if (response.reports().empty()) return "";
  std::vector<Row> rows = {{"After", "Report", "Observed", "Expected"}};
  const int shown = std::min(response.reports_size(), kMostReportRows);
  for (int place = 0; place < shown; ++place) {
    const v1::ReportCount& count = response.reports(place);
    const bool as_above = place > 0 && count.after() == response.reports(place - 1).after();
    const std::string after =
        count.after().empty() ? "(first row)" : WireText(count.after(), kMostReportBytes);
    rows.push_back({as_above ? "" : after, WireText(count.report(), kMostReportBytes),
                    Grouped(count.observed()), absl::StrFormat("%.1f", count.expected())});
  }
  if (std::cmp_less(shown, response.report_count())) {
    rows.push_back({absl::StrCat("(", Grouped(response.report_count() - shown), " more)")});
  }
  return "\nReports, as observed and as the model expects them\n" + Table(std::move(rows), "  ");
}

// Assets with the same cause share its lines.
std::string LeftOutSection(const v1::FitModelResponse& response) {
  if (response.left_out().empty()) return "";
  std::vector<std::pair<const v1::Failure*, std::vector<std::string>>> causes;
  std::size_t named = 0;
  for (const v1::LeftOutAsset& asset : response.left_out()) {
    auto same = std::ranges::find(causes, asset.failure().message(),
                                  [](const auto& cause) { return cause.first->message(); });
    if (same == causes.end()) {
      if (causes.size() == kMostLeftOutCauses) continue;
      same = causes.insert(same, {&asset.failure(), {}});
    }
    if (same->second.size() == kMostLeftOutNames) continue;
    same->second.push_back(asset.name().empty() ? "(no name)" : asset.name());
    ++named;
  }
  std::string text = "\nLeft out\n";
  for (const auto& [failure, names] : causes) {
    text += FailureText(absl::StrJoin(names, ", "), *failure);
  }
  if (named < response.left_out_count()) {
    absl::StrAppend(&text, "  and ", Grouped(response.left_out_count() - named),
                    " more; --json lists the first ", Grouped(response.left_out_size()), "\n");
  }
  return text;
}

std::string FitClosing(const v1::FitModelResponse& response) {
  const v1::Fit& fit = response.fit();
  const double seconds = std::max(response.elapsed_seconds(), 0.001);
  const bool converged = fit.state() == v1::FIT_STATE_CONVERGED;
  std::string text = absl::StrFormat(
      "\nLog-likelihood %.3f and AIC %.3f, from %s of %s.\n%s after %.*f s and %s.",
      fit.log_likelihood(), fit.aic(), Counted(fit.observation_count(), "observation"),
      Counted(fit.asset_count(), "asset"), converged ? "Converged" : "NOT CONVERGED",
      seconds < 1 ? 3 : 1, seconds, Counted(fit.evaluations(), "evaluation"));
  if (!fit.time_unit().empty()) text += " Rates are per " + OneLine(fit.time_unit()) + ".";
  return text + (converged ? " These are estimates, and hold if the model is right.\n" : "\n");
}

}  // namespace

std::string FitProgressText(const v1::FitModelResponse& response) {
  return absl::StrFormat(
      "Log-likelihood %.3f after %s  %.1f s  (Ctrl-C stops with the best so far)",
      response.fit().log_likelihood(), Counted(response.fit().evaluations(), "evaluation"),
      response.elapsed_seconds());
}

std::string FitText(const v1::FitModelResponse& response) {
  const v1::Fit& fit = response.fit();
  return absl::StrCat(EstimateTable(fit), DoubtSection(fit), CorrelationSection(fit),
                      ReportSection(response), LeftOutSection(response), FitClosing(response));
}

std::string ShortfallText(const v1::Fit& fit) {
  constexpr char kUnreliable[] = ", so its values are not to be relied on";
  switch (fit.state()) {
    case v1::FIT_STATE_CONVERGED:
      return "";
    case v1::FIT_STATE_TIME_LIMIT:
      return absl::StrCat("the fit reached its time limit", kUnreliable,
                          ". What would help: a longer --time-limit, within a server's "
                          "--max-time; or these values as guesses, as in --fit NAME=GUESS");
    case v1::FIT_STATE_CANCELLED:
      return absl::StrCat("the fit was cut short", kUnreliable);
    default:
      return absl::StrCat("the fit did not converge", kUnreliable,
                          ". What would help: other guesses, as in --fit NAME=GUESS; or fewer "
                          "parameters, with --const for the rest");
  }
}

std::string BriefRange(const v1::EstimatedRange& range, Scale scale) {
  if (!range.has_lower() || !range.has_upper()) return "";
  // Outwards, so that it is never shown inside the bounds.
  const int digits = DigitsForGap(range.lower(), range.upper(), kRangeDigits);
  const std::string lower = Rounded(range.lower(), Round::kDown, digits, scale);
  const std::string upper = Rounded(range.upper(), Round::kUp, digits, scale);
  return "about " + (lower == upper ? lower : lower + " to " + upper);
}

std::string RangeText(const AskedQuestion& asked, const v1::Update& update) {
  if (!update.has_estimated_range()) return "";
  const v1::EstimatedRange& range = update.estimated_range();
  std::string text = "\nThose bounds take the fitted constants as exact.\n";
  if (const std::string brief = BriefRange(range, asked.scale()); !brief.empty()) {
    const char* const side = !update.has_min() ? "highest " : (!update.has_max() ? "lowest " : "");
    absl::StrAppend(&text, "With the doubt about them, the ", side, asked.Noun(), " is ", brief,
                    " (a 95% range: an estimate, not a bound).\n");
  }
  return range.caveat().empty() ? text : text + OneLine(range.caveat()) + "\n";
}

}  // namespace whenabouts::cli
