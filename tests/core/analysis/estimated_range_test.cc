#include "core/analysis/estimated_range.h"

#include <gtest/gtest.h>

#include <cmath>
#include <memory>
#include <stop_token>
#include <vector>

#include "core/evidence/window.h"
#include "tests/core/analysis/run_query.h"

namespace whenabouts::testing {
namespace {

constexpr double kZ = 1.959963984540054;

// It wears at the rate a, and then blows at the rate b.
std::shared_ptr<const Analyzer> WearingFuse(double a, double b) {
  const ModelSource source{
      {{"fuse.prism",
        "ctmc const double a; const double b; module m s: [0..2]; [] s=0 -> a : (s'=1); "
        "[] s=1 -> b : (s'=2); endmodule rewards true : 1; endrewards"}},
      {{"a", FormatModelTime(a)}, {"b", FormatModelTime(b)}}};
  return std::make_shared<const Analyzer>(LoadModel(source, {}, {}).value(), kCacheBytes);
}

class EstimatedRanges : public ::testing::Test {
 protected:
  static constexpr double kA = 0.5;
  static constexpr double kB = 0.25;
  static constexpr double kErrorOfA = 0.1;
  static constexpr double kErrorOfB = 0.04;
  static constexpr double kCovariance = -0.002;

  absl::StatusOr<EstimatedRange> RangeOf(const Query& query, const WorkContext& context = {}) {
    const auto fitted = WearingFuse(kA, kB);
    last_ = RunQuery(*fitted, query).back();
    const Uncertainty uncertainty{
        {StepFor(kA, kErrorOfA), StepFor(kB, kErrorOfB)},
        {kErrorOfA * kErrorOfA, kCovariance, kCovariance, kErrorOfB * kErrorOfB}};
    const auto varied = [&](std::size_t place) -> absl::StatusOr<std::shared_ptr<const Analyzer>> {
      const double step = uncertainty.steps[place];
      return place == 0 ? WearingFuse(kA + step, kB) : WearingFuse(kA, kB + step);
    };
    return EstimateRange(*fitted, uncertainty, varied, query, last_, context);
  }

  // An end of the range for the chance that a worn fuse blows within `time`.
  static double BlownWithin(double time, double errors) {
    const double risk = 1 - std::exp(-kB * time);
    const double log_odds = std::log(risk / (1 - risk)) + errors * kErrorOfB * time / risk;
    return 1 / (1 + std::exp(-log_odds));
  }

  Update last_;
};

TEST_F(EstimatedRanges, AreSymmetricInTheLogOddsOfARisk) {
  const EstimatedRange range =
      RangeOf({.property = "P=? [F<=2 s=2]", .evidence = {{{{1, 1}}, "s=1"}}}).value();
  EXPECT_NEAR(range.lower, BlownWithin(2, -kZ), 1e-4);
  EXPECT_NEAR(range.upper, BlownWithin(2, kZ), 1e-4);
}

TEST_F(EstimatedRanges, WidenEachBoundByTheDoubtAtItsOwnWitness) {
  Query query{.property = "s=2", .evidence = {{{{1, 3}}, "s=1"}}, .at = 4};
  const EstimatedRange range = RangeOf(query).value();
  EXPECT_NEAR(range.lower, BlownWithin(1, -kZ), 1e-4);
  EXPECT_NEAR(range.upper, BlownWithin(3, kZ), 1e-4);
  query.objective = Objective::kMax;
  EXPECT_NEAR(RangeOf(query).value().lower, BlownWithin(3, -kZ), 1e-4);
}

TEST_F(EstimatedRanges, OfAMeanTimeAreSymmetricInItsLogarithmAndHeedTheCovariance) {
  const double mean = 1 / kA + 1 / kB;
  const double variance = std::pow(kErrorOfA / kA / kA, 2) + std::pow(kErrorOfB / kB / kB, 2) +
                          2 * kCovariance / std::pow(kA * kB, 2);
  const EstimatedRange range = RangeOf({.property = "R=? [F s=2]"}).value();
  EXPECT_NEAR(range.lower, mean * std::exp(-kZ * std::sqrt(variance) / mean), 1e-3);
  EXPECT_NEAR(range.upper, mean * std::exp(kZ * std::sqrt(variance) / mean), 1e-3);
}

TEST_F(EstimatedRanges, OfALikelihoodAreSymmetricInItsLogarithm) {
  const EstimatedRange range =
      RangeOf({.evidence = {{{{2, 2}}, "s=0"}}, .quantity = Quantity::kLikelihood}).value();
  EXPECT_NEAR(range.lower, std::exp(-2 * (kA + kZ * kErrorOfA)), 1e-6);
  EXPECT_NEAR(range.upper, std::exp(-2 * (kA - kZ * kErrorOfA)), 1e-6);
}

TEST_F(EstimatedRanges, RangeOverTheStarts) {
  const EstimatedRange range =
      RangeOf({.property = "P=? [F<=2 s=2]", .evidence = {{{{0, 0}}, "s<2"}}, .initial = "any"})
          .value();
  EXPECT_LT(range.lower, SideOf(last_.min).lower - 0.02);
  EXPECT_NEAR(range.upper, BlownWithin(2, kZ), 1e-4);
}

TEST_F(EstimatedRanges, TakeAWitnessWhoseTimesDoNotAscend) {
  // The wear can only have been seen after the row that is listed second.
  const EstimatedRange range =
      RangeOf({.property = "P=? [F<=2 s=2]", .evidence = {{{{1, 4}}, "s=1"}, {{{2, 3}}, "s=0"}}})
          .value();
  EXPECT_NEAR(range.lower, BlownWithin(2, -kZ), 1e-4);
  EXPECT_NEAR(range.upper, BlownWithin(2, kZ), 1e-4);
}

TEST_F(EstimatedRanges, AddNothingToWhatIsCertain) {
  for (const char* property : {"P=? [F<=2 s=2]", "P=? [F<=2 s=0]"}) {
    const EstimatedRange range =
        RangeOf({.property = property, .evidence = {{{{1, 2}}, "s=2"}}}).value();
    EXPECT_EQ(range.lower, SideOf(last_.min).lower);
    EXPECT_EQ(range.upper, SideOf(last_.max).upper);
  }
}

TEST_F(EstimatedRanges, EndWithTheContext) {
  const std::stop_source stop;
  stop.request_stop();
  EXPECT_TRUE(absl::IsCancelled(RangeOf({.property = "s=2"}, {stop.get_token()}).status()));
}

}  // namespace
}  // namespace whenabouts::testing
