#include "tests/benchmark/measure.h"

#include <algorithm>
#include <chrono>
#include <random>
#include <utility>

namespace whenabouts::benchmark {
namespace {

using Clock = std::chrono::steady_clock;
constexpr std::size_t kCacheBytes = std::size_t{1} << 30U;

double SecondsSince(Clock::time_point start) {
  return std::chrono::duration<double>(Clock::now() - start).count();
}

absl::StatusOr<History> Run(const Analyzer& analyzer, const Query& query, double time_limit,
                            Executor& cores) {
  const Clock::time_point start = Clock::now();
  const auto limit =
      std::chrono::duration_cast<Clock::duration>(std::chrono::duration<double>(time_limit));
  History history;
  WHENABOUTS_TRY(analyzer.Analyze(query, {{}, start + limit, &cores}, [&](const Update& update) {
    history.push_back({SecondsSince(start), update.max.value_or(Side{}),
                       update.min.value_or(Side{}), update.stop_reason});
  }));
  return history;
}

}  // namespace

double Snapshot::Gap() const { return std::max(max.upper - max.lower, min.upper - min.lower); }

bool Effort::AllowsMore(std::size_t done, double spent) const {
  return done == 0 || (std::cmp_less(done, count) && spent < seconds);
}

std::optional<double> SecondsToFactor(const History& run, double factor) {
  const auto within = std::ranges::find_if(run, [&](const Snapshot& at) {
    return at.max.upper <= factor * run.back().max.lower &&
           factor * at.min.lower >= run.back().min.upper;
  });
  return within == run.end() ? std::nullopt : std::optional(within->seconds);
}

absl::StatusOr<History> RunCold(const std::shared_ptr<const Model>& model, const Query& query,
                                double time_limit, const Effort& repeats, Executor& cores) {
  std::vector<History> runs;
  for (double spent = 0; repeats.AllowsMore(runs.size(), spent);
       spent += runs.back().back().seconds) {
    WHENABOUTS_ASSIGN(runs.emplace_back(),
                      Run(Analyzer(model, kCacheBytes), query, time_limit, cores));
  }
  std::ranges::sort(runs, {}, [](const History& run) { return run.back().seconds; });
  return runs[runs.size() / 2];
}

absl::StatusOr<History> SampleTimings(const std::shared_ptr<const Model>& model, const Query& query,
                                      const Effort& samples, Executor& cores) {
  constexpr double kNoLimit = 1e6;
  const Analyzer analyzer(model, kCacheBytes);
  std::mt19937_64 engine(1);
  Query precise = query;
  History history;
  // The first query is not counted: it computes the weights.
  for (bool first = true;
       history.empty() || samples.AllowsMore(history.size(), history.back().seconds);) {
    for (std::size_t index = 0; index < query.evidence.size(); ++index) {
      const Window& window = query.evidence[index].window;
      const TimeInterval& interval = window[engine() % window.size()];
      const double time = std::uniform_real_distribution(interval.from, interval.to)(engine);
      precise.evidence[index].window = {{time, time}};
    }
    WHENABOUTS_ASSIGN(const History run, Run(analyzer, precise, kNoLimit, cores));
    if (std::exchange(first, false)) continue;
    Snapshot best = run.back();
    if (!history.empty()) {
      best.seconds += history.back().seconds;
      if (history.back().max.lower > best.max.lower) best.max = history.back().max;
      if (history.back().min.upper < best.min.upper) best.min = history.back().min;
    }
    history.push_back(std::move(best));
  }
  return history;
}

}  // namespace whenabouts::benchmark
