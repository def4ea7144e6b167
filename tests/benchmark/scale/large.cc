#include <algorithm>
#include <numeric>
#include <stdexcept>

#include "absl/strings/str_format.h"
#include "core/analysis/analyzer.h"
#include "core/base/thread_pool.h"
#include "tests/benchmark/cases.h"
#include "tests/benchmark/scale/scale.h"

namespace whenabouts::benchmark {
namespace {

constexpr std::size_t kCacheBytes = std::size_t{1} << 30U;

Query PollingQuery() { return ReadCases({"polling-1"}).value().at(0).query; }

void Converge(const Analyzer& analyzer, const Query& query, Executor& cores) {
  StopReason reason = StopReason::kRunning;
  const absl::Status status = analyzer.Analyze(
      query, {.executor = &cores}, [&](const Update& update) { reason = update.stop_reason; });
  if (reason != StopReason::kConverged)
    throw std::runtime_error("a query did not converge: " + status.ToString());
}

// With the weights in the cache, and nothing else.
double SecondsWithWeights(const std::shared_ptr<const Model>& model, const Query& query,
                          int repeats, Executor& cores) {
  std::vector<double> seconds;
  while (seconds.empty() || (seconds[0] < 1 && std::ssize(seconds) < repeats)) {
    const Analyzer analyzer(model, kCacheBytes);
    if (!analyzer.Check(query, {.executor = &cores}).ok())
      throw std::runtime_error("a query was refused");
    seconds.push_back(SecondsFor([&] { Converge(analyzer, query, cores); }));
  }
  std::ranges::sort(seconds);
  return seconds[seconds.size() / 2];
}

}  // namespace

void MeasureLargeModels(const ScaleOptions& options) {
  absl::PrintF(
      "| States | Precise s | Max and min s | Ratio | Peak MiB |\n|--:|--:|--:|--:|--:|\n");
  ThreadPool cores;
  const Query query = PollingQuery();
  Query precise = query;
  for (Observation& each : precise.evidence) {
    const double time = std::midpoint(each.window[0].from, each.window[0].to);
    each.window = {{time, time}};
  }
  for (const int stations : options.stations) {
    ResetPeakMemory();
    const auto model = Polling(stations);
    const double plain = SecondsWithWeights(model, precise, options.repeats, cores);
    const double both = SecondsWithWeights(model, query, options.repeats, cores);
    absl::PrintF("| %d | %.3g | %.3g | %.1f | %.0f |\n", model->chain().states(), plain, both,
                 both / plain, PeakMebibytes());
  }
}

void MeasureCores(const ScaleOptions& options) {
  absl::PrintF("| States | One core s | Two cores s | Ratio | Peak MiB |\n|--:|--:|--:|--:|--:|\n");
  ThreadPool one(1);
  ThreadPool two(2);
  for (const int stations : options.stations) {
    ResetPeakMemory();
    const auto model = Polling(stations);
    const double alone = SecondsWithWeights(model, PollingQuery(), options.repeats, one);
    const double shared = SecondsWithWeights(model, PollingQuery(), options.repeats, two);
    absl::PrintF("| %d | %.3g | %.3g | %.2f | %.0f |\n", model->chain().states(), alone, shared,
                 alone / shared, PeakMebibytes());
  }
}

void MeasureBuilds(const ScaleOptions& options) {
  absl::PrintF(
      "| States | Transitions | Build s | ns each | Peak MiB | Bytes each "
      "|\n|--:|--:|--:|--:|--:|--:|\n");
  for (const int stations : options.stations) {
    ResetPeakMemory();
    const double before = PeakMebibytes();
    std::size_t states = 0;
    double transitions = 0;
    const double seconds = MedianSecondsFor(options.repeats, [&] {
      const auto model = Polling(stations);
      states = model->chain().states();
      transitions = static_cast<double>(model->transitions());
    });
    const double peak = PeakMebibytes() - before;
    absl::PrintF("| %d | %.0f | %.3g | %.0f | %.1f | %.0f |\n", states, transitions, seconds,
                 1e9 * seconds / transitions, peak, peak * (1 << 20) / transitions);
  }
}

}  // namespace whenabouts::benchmark
