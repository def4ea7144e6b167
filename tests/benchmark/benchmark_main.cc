// Compares the envelope method with the published one and with sampling. docs/performance.md
// explains the table.

#include <algorithm>
#include <fstream>
#include <iostream>
#include <utility>

#include "absl/flags/flag.h"
#include "absl/flags/parse.h"
#include "absl/flags/usage.h"
#include "absl/strings/str_format.h"
#include "core/base/allocator.h"
#include "core/base/thread_pool.h"
#include "tests/benchmark/cases.h"
#include "tests/benchmark/measure.h"
#include "tests/benchmark/plot.h"

ABSL_FLAG(int, repeats, 5, "Runs of each method; the median counts");
ABSL_FLAG(int, samples, 500, "Random timings for the baseline");
ABSL_FLAG(int, cores, 0, "Cores to use; 0 for all");
ABSL_FLAG(double, time_limit, 0,
          "Seconds for one run of the envelope method; 0 for the case's own");
ABSL_FLAG(double, budget, 3, "Seconds after which a method is not repeated, and sampling ends");
ABSL_FLAG(bool, published, false, "Instead, time imdp until it reaches the paper's gap");
ABSL_FLAG(std::string, plot, "", "Write the last case's convergence to this SVG file");

namespace whenabouts::benchmark {
namespace {

constexpr double kPlottedSeconds = 10;

Effort EffortOf(const absl::Flag<int>& count) {
  return {absl::GetFlag(count), absl::GetFlag(FLAGS_budget)};
}

// How far the sampled extremes fall short of the attained ones.
double Shortfall(const Snapshot& sampled, const Snapshot& certified) {
  return std::max(
      {certified.max.lower - sampled.max.lower, sampled.min.upper - certified.min.upper, 0.0});
}

absl::Status CheckAgreement(const Snapshot& envelope, const Snapshot& imdp,
                            const Snapshot& sampled) {
  const auto overlap = [](const Side& left, const Side& right) {
    return left.lower <= right.upper && right.lower <= left.upper;
  };
  if (overlap(envelope.max, imdp.max) && overlap(envelope.min, imdp.min) &&
      sampled.max.lower <= envelope.max.upper && sampled.min.upper >= envelope.min.lower) {
    return absl::OkStatus();
  }
  return absl::InternalError("the methods contradict each other");
}

absl::Status WritePlot(const Case& each, const History& envelope, const History& imdp,
                       const History& sampled) {
  std::vector<Series> series = {
      {"envelope: certified gap", "stroke='#0072b2'"},
      {"imdp: certified gap", "stroke='#d55e00' stroke-dasharray='8 3'"},
      {"sampling: shortfall, no bound", "stroke='#555' stroke-dasharray='2 3'"}};
  for (const Snapshot& at : envelope) series[0].points.emplace_back(at.seconds, at.Gap());
  for (const Snapshot& at : imdp) series[1].points.emplace_back(at.seconds, at.Gap());
  for (const Snapshot& at : sampled) {
    const double shortfall = Shortfall(at, envelope.back());
    if (series[2].points.empty() || shortfall < series[2].points.back().second ||
        &at == &sampled.back()) {
      series[2].points.emplace_back(at.seconds, shortfall);
    }
  }
  std::ofstream file(absl::GetFlag(FLAGS_plot));
  file << PlotConvergence(each.name + ": the wider gap of the maximum and the minimum", series);
  return file.flush() ? absl::OkStatus() : absl::UnavailableError("cannot write the plot");
}

std::string Row(const Case& each, const Model& model, const History& envelope,
                const absl::StatusOr<History>& imdp, const History& sampled) {
  const Snapshot& last = envelope.back();
  const std::optional<double> to_factor = SecondsToFactor(envelope, 2);
  const bool met = last.stop_reason == StopReason::kConverged;
  const char* const more = met ? "" : ">";
  const char* const why = last.stop_reason == StopReason::kTimeLimit ? " (limit)" : " (gave up)";

  const int samples = std::max(absl::GetFlag(FLAGS_samples), 1);
  const double precise = sampled.back().seconds / static_cast<double>(sampled.size());
  const double sampling = precise * samples;
  const bool extrapolated = std::cmp_less(sampled.size(), samples);
  const char* const about = extrapolated ? "~" : "";
  return absl::StrFormat(
      "| %s | %d | %d | %.1f | %s | %s%.1f%s | %.1e | %s | %s%.0f | %.1e%s | %.3f | %s%.1f | "
      "%s%s%.3f |",
      each.name, model.chain().states(), each.query.evidence.size(), 1e3 * envelope.front().seconds,
      to_factor ? absl::StrFormat("%.1f", 1e3 * *to_factor) : "not reached", more,
      1e3 * last.seconds, met ? "" : why, last.Gap(),
      imdp.ok() ? absl::StrFormat("%.1e", imdp->back().Gap()) : "too large", about, 1e3 * sampling,
      Shortfall(sampled.back(), last),
      extrapolated ? absl::StrFormat(" (of %d)", sampled.size()) : "", 1e3 * precise, more,
      last.seconds / precise, more, about, last.seconds / sampling);
}

absl::Status Compare(const Case& each, Executor& cores) {
  WHENABOUTS_ASSIGN(const auto model, BuildModel(each));
  const Effort repeats = EffortOf(FLAGS_repeats);
  const double limit = absl::GetFlag(FLAGS_time_limit);
  WHENABOUTS_ASSIGN(
      const History envelope,
      RunCold(model, each.query, limit > 0 ? limit : each.time_limit, repeats, cores));
  WHENABOUTS_ASSIGN(const History sampled,
                    SampleTimings(model, each.query, EffortOf(FLAGS_samples), cores));
  Query published = each.query;
  published.method = Method::kImdp;
  const absl::StatusOr<History> imdp =
      RunCold(model, published, envelope.back().seconds, repeats, cores);
  if (!imdp.ok() && !absl::IsResourceExhausted(imdp.status())) return imdp.status();
  WHENABOUTS_TRY(
      CheckAgreement(envelope.back(), imdp.ok() ? imdp->back() : envelope.back(), sampled.back()));

  std::cout << Row(each, *model, envelope, imdp, sampled) << '\n' << std::flush;
  if (absl::GetFlag(FLAGS_plot).empty()) return absl::OkStatus();
  WHENABOUTS_ASSIGN(const History longer, RunCold(model, published, kPlottedSeconds, {}, cores));
  return WritePlot(each, envelope, longer, sampled);
}

absl::Status Reproduce(const Case& each, Executor& cores) {
  if (each.published_gap == 0) return absl::OkStatus();
  WHENABOUTS_ASSIGN(const auto model, BuildModel(each));
  Query query = each.query;
  query.method = Method::kImdp;
  query.objective = Objective::kMax;
  query.tolerance = each.published_gap;
  WHENABOUTS_ASSIGN(const History run, RunCold(model, query, each.published_seconds / 100,
                                               EffortOf(FLAGS_repeats), cores));
  std::cout << absl::StrFormat("| %s | %.1e | %.0f | %.1e | %.2f |", each.name, each.published_gap,
                               each.published_seconds, run.back().Gap(), run.back().seconds)
            << '\n'
            << std::flush;
  return absl::OkStatus();
}

absl::Status Run(const std::vector<std::string>& wanted) {
  WHENABOUTS_ASSIGN(const std::vector<Case> cases, ReadCases(wanted));
  ThreadPool cores(std::max(absl::GetFlag(FLAGS_cores), 0));
  const bool published = absl::GetFlag(FLAGS_published);
  std::cout
      << (published
              ? "| Case | Published gap | Published s | imdp gap | imdp s "
                "|\n|---|--:|--:|--:|--:|\n"
              : "| Case | States | Obs. | First ms | Factor 2 ms | Total ms | Gap | imdp gap | "
                "Sampling ms | Shortfall | Precise ms | Total / precise | Total / sampling |\n"
                "|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|--:|--:|--:|\n");
  for (const Case& each : cases) {
    WHENABOUTS_TRY(published ? Reproduce(each, cores) : Compare(each, cores));
  }
  return absl::OkStatus();
}

}  // namespace
}  // namespace whenabouts::benchmark

int main(int argc, char** argv) {
  whenabouts::KeepFreedMemory();
  absl::SetProgramUsageMessage("whenabouts_benchmark [FLAGS] [CASE or GROUP]...");
  const std::vector<char*> words = absl::ParseCommandLine(argc, argv);
  absl::Status status;
  try {
    status = whenabouts::benchmark::Run({words.begin() + 1, words.end()});
  } catch (const std::exception& exception) {
    status = absl::InternalError(exception.what());
  }
  if (!status.ok()) std::cerr << status.message() << '\n';
  return status.ok() ? 0 : 1;
}
