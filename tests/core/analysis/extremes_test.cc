// Times and rates at the ends of a double's range. A loop that never ends fails by the test's
// timeout.

#include <gtest/gtest.h>

#include <cmath>
#include <limits>

#include "absl/strings/str_format.h"
#include "tests/core/analysis/run_query.h"
#include "tests/core/oracle/random_case.h"

namespace whenabouts::testing {
namespace {

constexpr double kTiniest = std::numeric_limits<double>::denorm_min();
constexpr double kLargest = std::numeric_limits<double>::max();

TEST(Extremes, TheNarrowestWindowIsAnsweredWithoutALimit) {
  const Analyzer analyzer(Load("m.prism", R"(ctmc module m s : [0..4];
    [] s=0 -> 1.2530592047659145e-43:(s'=1) + 4.1479029264713405e-20:(s'=2) + 0.0002797058453970822:(s'=3);
    [] s=1 -> 4.290906825841178e-18:(s'=2) + 1.2714458856937136e-43:(s'=4);
    [] s=2 -> 8.123442748280005e-45:(s'=1) + 8.369454878178668e-36:(s'=3) + 0.0009604600289366287:(s'=4);
    [] s=3 -> 9.403777771838867e-32:(s'=0) + 8.67569905213632e-48:(s'=4);
    [] s=4 -> 3.054527377279875e-22:(s'=0) + 0.026013755167638205:(s'=1) + 2.5598279324450363e-22:(s'=2);
    endmodule)"),
                          kCacheBytes);
  constexpr double kChance = 0.4970685130611545;
  for (const double end : {kTiniest, 3 * kTiniest, 1e-310}) {
    const Query query{
        .evidence = {{{{0, end}}, "s=0 ? 0.4970685130611545 : s=2 ? 1 : s=3 ? 1e-30 : 0"}},
        .quantity = Quantity::kLikelihood,
        .tolerance = 1e-15};
    const Update last = RunQuery(analyzer, query).back();
    for (const Side& side : {SideOf(last.max), SideOf(last.min)}) {
      EXPECT_LE(side.lower, kChance);
      EXPECT_GE(side.upper, kChance);
      EXPECT_LT(side.upper - side.lower, 1e-12);
    }
  }
}

// A random question, moved to a time scale at which doubles run out.
RandomCase ExtremeCase(unsigned seed, Random& random) {
  RandomCase question = RandomCase::Make(seed, 3);
  const auto pick = [&](const Vector& choices) { return choices[random.Below(choices.size())]; };
  const double unit = pick({kTiniest, 1e-320, 1e-308, 1e-150, 1, 1e140, 1e300, kLargest / 16});
  const double speed = std::clamp(pick({1e-300, 1e-20, 1, 1e6}) / unit, 1e-320, 1e140);
  for (Vector& row : question.rates) {
    for (double& rate : row) {
      if (rate > 0) rate = std::max(rate * speed * pick({1, 1, 1, 1e-40}), kTiniest);
    }
  }
  double time = pick({0, unit});
  for (Window& window : question.windows) {
    const double end = pick({Up(time), Up(Up(time)), time + unit, time + 3 * unit});
    window = {{time, end}};
    time = pick({end, Up(end), end + unit});
  }
  return question;
}

class ExtremeQuestion : public ::testing::TestWithParam<unsigned> {};

TEST_P(ExtremeQuestion, EndsWithBoundsAroundItsTimings) {
  Random random(GetParam());
  const RandomCase question = ExtremeCase(GetParam(), random);
  const std::size_t copies = random.Chance(0.2) ? 23 : 1;  // Too many for control matrices.
  Query query = question.ToQuery(copies);
  query.tolerance = 0;
  query.estimate_influence = true;
  query.method = copies == 1 && random.Chance(0.3) ? Method::kImdp : Method::kEnvelope;
  const bool risk = random.Chance(0.5);
  if (!risk) query.quantity = Quantity::kLikelihood;

  const Analyzer analyzer(question.ToModel(copies), kCacheBytes);
  const WorkContext context{.deadline =
                                std::chrono::steady_clock::now() + std::chrono::milliseconds(100)};
  Update last;
  const absl::Status status =
      analyzer.Analyze(query, context, [&](const Update& update) { last = update; });
  if (!status.ok()) {
    // The evidence may have become impossible, too narrow, or too long for its rates.
    EXPECT_FALSE(absl::IsInternal(status)) << status;
    return;
  }
  EXPECT_NE(last.stop_reason, StopReason::kRunning);
  for (int trial = 0; trial < 4; ++trial) {
    Timing timing;
    for (const Window& window : question.windows) {
      timing.push_back(random.Chance(0.5) ? window[0].from : window[0].to);
    }
    const auto exact = ExactTiming(question.rates, question.chances, timing, question.weights);
    if (!exact) continue;
    const Range value = risk ? exact->risk : exact->log_likelihood;
    EXPECT_LE(value.lower, risk ? SideOf(last.max).upper : SideOf(last.max).log_upper);
    EXPECT_GE(value.upper, risk ? SideOf(last.min).lower : SideOf(last.min).log_lower);
  }
}

INSTANTIATE_TEST_SUITE_P(Seeds, ExtremeQuestion, ::testing::ValuesIn(Seeds(48)),
                         ::testing::PrintToStringParamName());

TEST(Extremes, AnOutlookEnclosesItsValueOrIsRefused) {
  for (const double rate : {kTiniest, 1e-300, 1.0, 1e149}) {
    const Analyzer fuse(
        Load("m.prism", absl::StrFormat("ctmc module m s : [0..1]; [] s=0 -> %.17g : (s'=1); "
                                        "endmodule rewards s=0 : %.17g; endrewards",
                                        rate, rate)),
        kCacheBytes);
    for (const double horizon : {kTiniest, 1e-149, 1.0, 1e155, kLargest}) {
      for (const char* property : {"P=? [F<=0 s=1]", "P=? [F=0 s=1]", "R=? [C<=0]"}) {
        SCOPED_TRACE(absl::StrFormat("%s, rate %g, horizon %g", property, rate, horizon));
        const Query query{.property = property,
                          .evidence = {{{{0, kTiniest}}, "s=0"}},
                          .horizons = {horizon},
                          .estimate_influence = true};
        if (const absl::Status status = fuse.Check(query, {}); !status.ok()) {
          EXPECT_TRUE(absl::IsResourceExhausted(status)) << status;
          EXPECT_GT(std::max(rate, 1e-150) * horizon, 1e13);
          continue;
        }
        const long double blown = -std::expm1(-static_cast<long double>(rate) * horizon);
        const OutlookPoint point = RunQuery(fuse, query).back().outlook.at(0);
        EXPECT_LE(SideOf(point.min).lower, blown);
        EXPECT_GE(SideOf(point.max).upper, blown);
      }
    }
  }
}

}  // namespace
}  // namespace whenabouts::testing
