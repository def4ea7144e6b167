#include "core/fit/fit.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <array>
#include <cmath>
#include <stop_token>

#include "core/model/message.h"
#include "tests/core/fit/fit_query.h"
#include "tests/core/oracle/random_case.h"

namespace whenabouts::testing {
namespace {

using ::testing::HasSubstr;

absl::StatusOr<Fit> LastFit(const FitQuery& query, const WorkContext& context = {}) {
  Fit last;
  const absl::Status status = FitModel(query, context, [&](const Fit& fit) { last = fit; });
  return status.ok() ? absl::StatusOr<Fit>(last) : status;
}

// One that is missing fails every comparison.
FittedParameter::Spread SpreadOf(const FittedParameter& parameter) {
  return parameter.spread.value_or(FittedParameter::Spread{NAN, NAN, NAN});
}

std::vector<Doubt> DoubtsOf(const FitQuery& query) {
  const Fit fit = LastFit(query).value();
  EXPECT_EQ(fit.state, FitState::kConverged);
  std::vector<Doubt> doubts;
  for (const FittedParameter& parameter : fit.parameters) {
    EXPECT_EQ(parameter.spread.has_value(), parameter.doubt == Doubt::kNone) << parameter.name;
    doubts.push_back(parameter.doubt);
  }
  return doubts;
}

// An asset that breaks at this rate, and has these other commands and declarations.
std::string Breaking(std::string_view rate, std::string_view commands = "") {
  return Concat(
      "ctmc const double a; const double b; const double load; module m s : [0..2]; [] s = 0 -> ",
      rate, " : (s' = 1); ", commands, " endmodule");
}

// Of 100 assets, `broken` are found so after `time`.
std::vector<Evidence> Inspected(std::size_t broken, double time = 1) {
  std::vector<Evidence> fleet(broken, {RowAt(time, "s = 1")});
  fleet.resize(100, {RowAt(time, "s = 0")});
  return fleet;
}

TEST(Fit, GivesTheClosedFormInAnyUnitOfTimeWithoutAGuess) {
  for (const double time : {1e-4, 1.0, 1e7}) {
    const double rate = -std::log(0.7) / time;
    const double error = std::sqrt(0.3 / 70) / time;
    const Fit fit = LastFit(QueryToFit(Breaking("a"), {"a"}, Inspected(30, time))).value();
    const FittedParameter& found = fit.parameters.at(0);
    EXPECT_NEAR(found.estimate, rate, 1e-3 * error);
    EXPECT_NEAR(SpreadOf(found).standard_error, error, 1e-3 * error);
    EXPECT_NEAR(SpreadOf(found).upper, rate * std::exp(1.96 * error / rate), 1e-2 * error);
    EXPECT_NEAR(fit.covariance.at(0), error * error, 1e-2 * error * error);
    EXPECT_NEAR(fit.Aic(), 2 - 2 * (30 * std::log(0.3) + 70 * std::log(0.7)), 1e-6);
    const Fit mean = LastFit(QueryToFit(Breaking("1 / a"), {"a"}, Inspected(30, time))).value();
    EXPECT_NEAR(mean.parameters.at(0).estimate * rate, 1, 1e-3);
  }
}

TEST(Fit, FindsANegativeEffectOfACovariateAndLeavesOutAnAssetWithoutIt) {
  for (const char* rate : {"a * pow(2, b * load)", "a * (1 + b * load / 2)"}) {
    FitQuery query = QueryToFit(Breaking(rate), {"a", "b"}, Inspected(64));
    for (AssetToFit& asset : query.assets) asset.constants["load"] = "0";
    for (const Evidence& rows : Inspected(40)) {
      query.assets.push_back({CheckEvidence(rows).value(), {{"load", "50"}}});
    }
    query.assets.push_back({query.assets[0].evidence});
    const Fit fit = LastFit(query).value();
    // 0.36 is the square of 0.6, so the load halves the rate.
    EXPECT_NEAR(fit.parameters[1].estimate, -0.02, 1e-5) << rate;
    EXPECT_GT(SpreadOf(fit.parameters[1]).standard_error, 1e-3);
    EXPECT_EQ(fit.asset_count, 200U);
    ASSERT_EQ(fit.left_out.size(), 1U);
    EXPECT_EQ(fit.left_out[0].asset, 200U);
    EXPECT_THAT(fit.left_out[0].cause.message(), HasSubstr("'load' is undefined"));
  }
}

// For each load, so many of 100 assets are found broken.
FitQuery WithLoads(const std::string& rate, const std::vector<std::pair<int, std::size_t>>& loads,
                   std::string_view commands = "") {
  FitQuery query = QueryToFit(Breaking(rate, commands), {"a", "b"}, {});
  for (const auto& [load, broken] : loads) {
    for (const Evidence& rows : Inspected(broken)) {
      query.assets.push_back({CheckEvidence(rows).value(), {{"load", Concat(load)}}});
    }
  }
  return query;
}

void ExpectEstimates(const FitQuery& query, double a, double b, double relative = 1e-3) {
  const Fit fit = LastFit(query).value();
  EXPECT_EQ(fit.state, FitState::kConverged);
  EXPECT_EQ(fit.asset_count, query.assets.size());
  EXPECT_NEAR(fit.parameters[0].estimate, a, relative * std::abs(a));
  EXPECT_NEAR(fit.parameters[1].estimate, b, relative * std::abs(b));
}

TEST(Fit, DoesNotDependOnTheValuesThatTheModelIsBuiltWith) {
  const double rate = -std::log(0.6);  // Breaks 40 in 100, and twice that 64.
  ExpectEstimates(
      WithLoads(
          "a", {{0, 40}, {1, 64}},
          "[] s = 0 -> max(0, load * b - 0.3) : (s' = 1); [] s = 0 -> load * b / 9 : (s' = 1);"),
      rate, (rate + 0.3) * 0.9);
  FitQuery poorly_guessed = WithLoads("a - b * load", {{0, 64}, {2, 40}});
  poorly_guessed.parameters = {{"a", 0.5}, {"b", 0.3}};
  ExpectEstimates(poorly_guessed, 2 * rate, rate / 2);
  ExpectEstimates(WithLoads("a * pow(b, load)", {{0, 40}, {30'000, 64}}), rate,
                  std::exp2(1 / 30e3));
  ExpectEstimates(WithLoads("a * pow(2, b * load)", {{0, 40}, {30'000, 64}}), rate, 1 / 30e3);

  std::vector<Evidence> repaired = Inspected(40);
  for (const int works : {1, 0, 0, 0}) {
    repaired.push_back({RowAt(1, "s = 1", "b * 20 * s : (s' = 0) + 1 - b * 20 * s : true"),
                        RowAt(1, Concat("s = ", 1 - works))});
  }
  ExpectEstimates(QueryToFit(Breaking("a"), {"a", "b"}, repaired), -std::log(60 / 104.0),
                  0.25 / 20);
}

TEST(Fit, GivesTheSameErrorForARatioAsForItsLogarithm) {
  const auto error_of = [](const char* rate) {
    return SpreadOf(LastFit(WithLoads(rate, {{0, 40}, {30'000, 64}}))->parameters[1])
        .standard_error;
  };
  EXPECT_NEAR(error_of("a * pow(b, load)") / error_of("a * pow(2, b * load)"), std::log(2), 1e-3);
}

TEST(Fit, SlidesAlongALimitOnTwoParameters) {
  const Fit fit = LastFit(WithLoads("a + b * load", {{0, 64}, {1, 40}, {2, 0}})).value();
  EXPECT_NEAR(fit.parameters[0].estimate, -2 * std::log(0.6), 2e-3);
  EXPECT_EQ(fit.parameters[0].doubt, Doubt::kAtLimit);
  EXPECT_EQ(fit.parameters[1].doubt, Doubt::kAtLimit);
}

TEST(Fit, GivesTheSameEffectOfAYearHoweverItIsCounted) {
  const auto effect = [](int first) {
    return LastFit(WithLoads("a * pow(b, load)", {{first, 30}, {first + 4, 42}, {first + 9, 50}}))
        ->parameters[1];
  };
  const FittedParameter near = effect(0);
  const FittedParameter far = effect(2000);
  const double error = SpreadOf(near).standard_error;
  EXPECT_NEAR(far.estimate, near.estimate, 0.01 * error);
  EXPECT_NEAR(SpreadOf(far).standard_error, error, 0.02 * error);
}

TEST(Fit, CountsTheAssetsWhoseStartItHasToPick) {
  FitQuery query =
      QueryToFit(Breaking("a"), {"a"},
                 {{RowAt(0, "s = 0"), RowAt(1, "s = 1")}, {RowAt(0, "s < 2"), RowAt(1, "s = 0")}});
  EXPECT_EQ(LastFit(query)->assets_with_unsure_start, 0U);
  query.initial = "any";
  EXPECT_EQ(LastFit(query)->assets_with_unsure_start, 1U);
}

TEST(Fit, NamesWhatTheLogCannotDetermine) {
  using enum Doubt;
  for (const char* rate : {"a * b", "a + b", "a / (1 + b)"}) {
    EXPECT_EQ(DoubtsOf(QueryToFit(Breaking(rate), {"a", "b"}, Inspected(30))),
              std::vector({kUndetermined, kUndetermined}))
        << rate;
  }
  EXPECT_EQ(
      DoubtsOf(QueryToFit(Breaking("a", "[] s = 2 -> b : (s' = 0);"), {"a", "b"}, Inspected(30))),
      std::vector({kNone, kUndetermined}));
}

TEST(Fit, NamesWhatRunsAway) {
  using enum Doubt;
  EXPECT_EQ(DoubtsOf(QueryToFit(Breaking("a"), {"a"}, Inspected(100))),
            std::vector({kRunsToInfinity}));
  EXPECT_EQ(
      DoubtsOf(QueryToFit(Breaking("a", "[] s = 1 -> b : (s' = 2);"), {"a", "b"}, Inspected(30))),
      std::vector({kNone, kRunsToZero}));
  std::vector<Evidence> skipping(30, {RowAt(1, "s = 2")});
  skipping.resize(100, {RowAt(1, "s = 0")});
  EXPECT_EQ(DoubtsOf(QueryToFit(Breaking("a", "[] s = 1 -> b : (s' = 2);"), {"a", "b"}, skipping)),
            std::vector({kNone, kRunsToInfinity}));
  std::vector<Evidence> always_noticed = Inspected(30);
  always_noticed.resize(110, {RowAt(1, "s = 1 ? b : 0")});
  EXPECT_EQ(DoubtsOf(QueryToFit(Breaking("a"), {"a", "b"}, always_noticed)),
            std::vector({kNone, kAtLimit}));
  always_noticed.resize(100);
  always_noticed.resize(110, {RowAt(1, "s = 1 ? 4 * b : 0")});
  EXPECT_EQ(DoubtsOf(QueryToFit(Breaking("a"), {"a", "b"}, always_noticed)),
            std::vector({kNone, kAtLimit}));
}

TEST(Fit, NamesAssetsThatNoValuesExplainOrThatHaveMistakes) {
  std::vector<Evidence> fleet = Inspected(30);
  fleet.push_back({RowAt(1, "s = 1"), RowIn(2, 3, "s = 0")});
  fleet.push_back({RowAt(1, "t = 1")});
  fleet.push_back({RowAt(1, "s = 0", "(s' = s - 1)")});
  const Fit fit = LastFit(QueryToFit(Breaking("a"), {"a"}, fleet)).value();
  EXPECT_NEAR(fit.parameters[0].estimate, -std::log(0.7), 1e-4);
  ASSERT_EQ(fit.left_out.size(), 3U);
  EXPECT_TRUE(absl::IsFailedPrecondition(fit.left_out[0].cause)) << fit.left_out[0].cause;
  EXPECT_THAT(fit.left_out[1].cause.message(), HasSubstr("unknown label or name 't'"));
  EXPECT_THAT(fit.left_out[2].cause.message(), HasSubstr("outside its range"));
  EXPECT_TRUE(
      absl::IsFailedPrecondition(LastFit(QueryToFit(Breaking("a"), {"a"}, {fleet[100]})).status()));
}

TEST(Fit, RefusesWhatCannotBeFitted) {
  const auto refusal = [](const std::string& model, const std::vector<std::string>& names) {
    const absl::Status status = LastFit(QueryToFit(model, names, Inspected(30))).status();
    EXPECT_TRUE(absl::IsInvalidArgument(status)) << status;
    return std::string(status.message());
  };
  EXPECT_THAT(refusal(Breaking("a"), {"aa"}), HasSubstr("did you mean 'a'"));
  EXPECT_THAT(refusal(Breaking("a"), {"a", "a"}), HasSubstr("twice"));
  EXPECT_THAT(refusal(Breaking("a * b"), {"a"}), HasSubstr("'b' is undefined"));
  EXPECT_THAT(refusal(Breaking("n") + " const int n;", {"n"}),
              HasSubstr("only one of type double"));
  EXPECT_THAT(refusal(Breaking("c") + " const double c = 1;", {"c"}),
              HasSubstr("gives it a value"));
  for (const char* rate : {"(a > 1 ? 2 : 3)", "1 + floor(a + s)"}) {
    EXPECT_THAT(refusal(Breaking(rate), {"a"}), HasSubstr("'a' cannot be fitted")) << rate;
  }
  EXPECT_THAT(refusal(Breaking("1", "[] s > a -> 1 : (s' = 2);"), {"a"}),
              HasSubstr("'a' cannot be fitted"));
}

TEST(Fit, EndsWithTheBestSoFarWhenItIsStopped) {
  std::stop_source stop;
  std::vector<Fit> fits;
  ASSERT_TRUE(FitModel(QueryToFit(Breaking("a"), {"a"}, Inspected(30)), {.stop = stop.get_token()},
                       [&](const Fit& fit) {
                         fits.push_back(fit);
                         stop.request_stop();
                       })
                  .ok());
  ASSERT_EQ(fits.size(), 2U);
  EXPECT_EQ(fits[0].state, FitState::kRunning);
  EXPECT_EQ(fits[1].state, FitState::kCancelled);
  EXPECT_EQ(fits[1].log_likelihood, fits[0].log_likelihood);
  EXPECT_FALSE(fits[1].parameters[0].spread);
}

TEST(Fit, ExpectsAReportByTheAverageOverItsWindow) {
  std::vector<Evidence> fleet(30, {RowIn(0, 2, "s = 1")});
  fleet.resize(100, {RowIn(0, 2, "s = 0")});
  // One parameter fits one share exactly.
  const Fit fit = LastFit(QueryToFit(Breaking("a"), {"a"}, fleet)).value();
  ASSERT_EQ(fit.reports.size(), 2U);
  EXPECT_EQ(fit.reports[1].report, "s = 1");
  EXPECT_EQ(fit.reports[1].observed, 30U);
  EXPECT_NEAR(fit.reports[1].expected, 30, 0.01);
  // A wrong model shows: these assets break early or never.
  for (Evidence& rows : fleet) rows.push_back(RowAt(9, rows[0].observed));
  const ReportCount later = LastFit(QueryToFit(Breaking("a"), {"a"}, fleet))->reports.at(3);
  EXPECT_EQ(later.after + ", " + later.report, "s = 0, s = 1");
  EXPECT_EQ(later.observed, 0U);
  EXPECT_GT(later.expected, 10);
}

constexpr const char* kRepairedPump = R"(ctmc
  const double wearing; const double greasing; const double works; const double missed;
  module pump
    wear : [0..2] init 0;
    [] wear < 2 -> wearing : (wear' = wear + 1);
    [] wear = 1 -> greasing : (wear' = 0);
  endmodule
  formula alarm = wear = 2 ? 1 - missed : 0;)";
constexpr std::array kTrueValues = {0.4, 0.3, 0.7, 0.2};

// Each month it is inspected, or only its alarm is read. An alarm leads to a repair in the next.
Evidence SimulatedPump(Random& random) {
  const auto [wearing, greasing, works, missed] = kTrueValues;
  Evidence rows;
  int wear = 0;
  double now = 0;
  bool is_due = false;
  for (double month = 0; month < 12; ++month) {
    const double time = month + random.Uniform(0, 1);
    while (wear < 2) {
      const double total = wearing + wear * greasing;
      now -= std::log(1 - random.Uniform(0, 1)) / total;
      if (now > time) break;
      wear += random.Chance(wearing / total) ? 1 : -1;
    }
    now = time;
    Observation& row = rows.emplace_back(RowIn(month, month + 1, Concat("wear = ", wear)));
    if (std::exchange(is_due, false)) {
      row = RowIn(month, month + 1, "", "works : (wear' = 0) + 1 - works : true");
      if (random.Chance(works)) wear = 0;
    } else if (random.Chance(0.4)) {
      is_due = wear == 2 && !random.Chance(missed);
      row.observed = is_due ? "alarm" : "1 - alarm";
    }
  }
  return rows;
}

TEST(Fit, ItsIntervalsHoldTheTruthAboutAsOftenAsTheySay) {
  constexpr int kFleets = 200;
  std::array<int, kTrueValues.size()> held{};
  Random random(1);
  for (int fleet = 0; fleet < kFleets; ++fleet) {
    std::vector<Evidence> pumps(80);
    for (Evidence& rows : pumps) rows = SimulatedPump(random);
    const Fit fit =
        LastFit(QueryToFit(kRepairedPump, {"wearing", "greasing", "works", "missed"}, pumps))
            .value();
    ASSERT_EQ(fit.state, FitState::kConverged);
    ASSERT_EQ(fit.asset_count, pumps.size());
    for (std::size_t index = 0; index < held.size(); ++index) {
      const auto& spread = fit.parameters[index].spread;
      held[index] +=
          spread && spread->lower < kTrueValues[index] && kTrueValues[index] < spread->upper ? 1
                                                                                             : 0;
    }
  }
  // Three standard deviations of the count, and of the sum.
  for (const int count : held) EXPECT_NEAR(count, 0.95 * kFleets, 9.3);
  EXPECT_NEAR(held[0] + held[1] + held[2] + held[3], 4 * 0.95 * kFleets, 18.5);
  RecordProperty("held", ::testing::PrintToString(held));
}

}  // namespace
}  // namespace whenabouts::testing
