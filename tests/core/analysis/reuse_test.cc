// What one query leaves in the cache must save another's work, and never change its answer.

#include <gtest/gtest.h>

#include <cmath>

#include "tests/core/analysis/run_query.h"
#include "tests/core/oracle/random_case.h"

namespace whenabouts::testing {
namespace {

constexpr std::size_t kLength = 70;
constexpr std::size_t kUpdates = 3;

// Slow, so that every observation still matters at the end.
RandomCase SlowCase(Random& random, std::size_t states, bool precise) {
  RandomCase question{.rates = RandomRates(random, Shape::kCyclic, states),
                      .weights = random.Values(states, 0, 1)};
  for (std::size_t index = 0; index < kLength; ++index) {
    const double time = static_cast<double>(index + 1) / 256;
    question.windows.push_back({{time, precise ? time : time + 1.0 / 1024}});
    question.chances.push_back(random.Values(states, 0.5, 1));
  }
  return question;
}

void ExpectSame(const Side& left, const Side& right) {
  EXPECT_EQ(left.lower, right.lower);
  EXPECT_EQ(left.upper, right.upper);
  EXPECT_EQ(left.witness, right.witness);
  EXPECT_EQ(left.witness_log_likelihood, right.witness_log_likelihood);
}

TEST(Reuse, AChangeAnywhereInLongEvidenceGivesTheBoundsOfAnEmptyCache) {
  for (const unsigned seed : Seeds(6)) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const RandomCase question = SlowCase(random, seed % 3 == 0 ? 16 : 3, seed % 3 == 2);
    const auto model = question.ToModel();
    const Analyzer warm(model, kCacheBytes);
    Query query = question.ToQuery();
    query.tolerance = 1e-9;
    // Two sides would take turns by the clock.
    query.objective = Objective::kMax;
    for (int change = 0; change < 6; ++change) {
      const auto updates = RunQuery(warm, query, kUpdates);
      const auto expected = RunQuery(Analyzer(model, 0), query, kUpdates);
      ASSERT_EQ(updates.size(), expected.size());
      for (std::size_t at = 0; at < updates.size(); ++at) {
        ExpectSame(SideOf(updates[at].max), SideOf(expected[at].max));
      }

      // Also on the edges of the runs that are cached together.
      const std::size_t index = change < 3 ? random.Below(kLength) : 15 + random.Below(2);
      TimeInterval& window = query.evidence[index].window[0];
      if (change % 3 == 0)
        query.evidence[index].observed = query.evidence[(index + 1) % kLength].observed;
      if (change % 3 == 1) window = {window.from + 1.0 / 2048, window.to + 1.0 / 2048};
      if (change % 3 == 2) window.from = window.to;
    }
  }
}

// Past 64 states the first layer's forward curves are cached.
TEST(Reuse, AChangeToTheFirstObservationOfALargeModelGivesTheBoundsOfAnEmptyCache) {
  constexpr std::size_t kCopies = 23;
  Random random(1);
  RandomCase question = SlowCase(random, 3, false);
  question.windows.resize(2);
  const auto model = question.ToModel(kCopies);
  const Analyzer warm(model, kCacheBytes);
  double last_bound = 0;
  for (int change = 0; change < 5; ++change) {
    if (change == 1) question.chances[0] = question.chances[2];
    if (change == 2) question.windows[0][0].from /= 2;
    if (change == 3) question.windows[0][0].to += 1.0 / 1024;
    if (change == 4) question.windows[1][0] = {1.0 / 32, 1.0 / 16};
    Query query = question.ToQuery(kCopies);
    query.tolerance = 1e-9;
    query.objective = Objective::kMax;
    const Side side = SideOf(RunQuery(warm, query).back().max);
    ExpectSame(side, SideOf(RunQuery(Analyzer(model, 0), query).back().max));
    EXPECT_TRUE(change != 1 || side.upper != last_bound);
    last_bound = side.upper;
  }
}

TEST(Reuse, OneMoreObservationTakesFewLookUps) {
  Random random(1);
  RandomCase question = SlowCase(random, 3, false);
  for (std::size_t index = kLength; index < 10 * kLength; ++index) {
    const auto time = static_cast<double>(index);
    question.windows.push_back({{time, time + 0.25}});
    question.chances.push_back(question.chances[index % kLength]);
  }
  const Analyzer analyzer(question.ToModel(), kCacheBytes);
  const Query whole = question.ToQuery();
  Query shorter = whole;
  shorter.evidence.pop_back();
  const auto look_ups = [&](const Query& query) {
    const CacheStats before = analyzer.cache_stats();
    EXPECT_EQ(RunQuery(analyzer, query).back().stop_reason, StopReason::kConverged);
    return analyzer.cache_stats().hits + analyzer.cache_stats().misses - before.hits -
           before.misses;
  };
  const std::size_t from_nothing = look_ups(shorter);
  EXPECT_LT(look_ups(whole), from_nothing / 4);
}

}  // namespace
}  // namespace whenabouts::testing
