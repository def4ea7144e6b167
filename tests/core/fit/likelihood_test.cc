// The likelihood against analyses of the model as built with the same values, and its gradient
// against differences.

#include "core/fit/likelihood/likelihood.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

#include "core/analysis/analyzer.h"
#include "core/base/thread_pool.h"
#include "core/fit/cohort/build_cohort.h"
#include "core/model/message.h"
#include "tests/core/fit/fit_query.h"
#include "tests/core/oracle/random_case.h"

namespace whenabouts::testing {
namespace {

constexpr const char* kLoadedPump = R"(ctmc
  const double a; const double b; const double c; const double p; const double e;
  const double slow = a / (1 + b);
  module pump
    wear : [0..3] init 0;
    [age] wear < 3 -> pow(c, wear) : (wear' = wear + 1);
    [] wear > 0 -> slow * p : (wear' = wear - 1) + slow * (1 - p) : (wear' = 0);
    [] wear = 1 -> max(5 * b, a) / 2 - min(b, 0.01) + log(2 + c, 2 + a) : (wear' = 2);
  endmodule
  module load
    heavy : bool init false;
    [age] true -> (heavy ? 2 * a : a) : true;
    [] true -> b : (heavy' = !heavy);
  endmodule
  formula loud = e * (1 + wear) / 4;
  label "failed" = wear = 3;)";

class LikelihoodOf {
 public:
  explicit LikelihoodOf(FitQuery query)
      : query_(std::move(query)), fleet_(fit::BuildFleet(query_, left_out_, {}).value()) {
    for (const LeftOutAsset& asset : left_out_) ADD_FAILURE() << asset.cause;
  }

  fit::LogLikelihood At(const Vector& values, const WorkContext& context = {}) const {
    return fit::Likelihood(fleet_).At(values, context).value();
  }

  void ExpectExactGradient(const Vector& values, double tolerance = 1e-6) const {
    const Vector gradient = At(values).gradient;
    for (std::size_t index = 0; index < values.size(); ++index) {
      const auto at = [&](double factor) {
        Vector near = values;
        near[index] *= factor;
        return At(near).value;
      };
      const double by_log = (8 * (at(1.001) - at(0.999)) - (at(1.002) - at(0.998))) / 0.012;
      EXPECT_NEAR(gradient[index] * values[index], by_log, tolerance * (1 + std::abs(by_log)))
          << query_.parameters[index].name;
    }
  }

  void ExpectSameAsAnalyses(const Vector& values, double tolerance) const {
    ModelSource source = query_.source;
    for (std::size_t index = 0; index < values.size(); ++index) {
      source.constants[query_.parameters[index].name] = FormatNumber(values[index]);
    }
    const Analyzer analyzer(LoadModel(source, {}, {}).value(), 1 << 24);
    double expected = 0;
    for (const AssetToFit& asset : query_.assets) {
      Evidence timed;
      expected += std::log(Average(analyzer, asset.evidence, timed));
    }
    EXPECT_NEAR(At(values).value, expected, tolerance);
  }

 private:
  // Over the times of the rows that `timed` lacks. The likelihood is smooth between other rows'
  // times, and Gauss's rule has three nodes in each such piece.
  double Average(const Analyzer& analyzer, const Evidence& rows, Evidence& timed) const {
    if (timed.size() == rows.size()) return Precise(analyzer, timed);
    const Observation& row = rows[timed.size()];
    std::set<double> ends;
    for (const Evidence* some : {&rows, static_cast<const Evidence*>(&timed)}) {
      for (const Observation& other : *some) {
        for (const auto& [from, to] : other.window) ends.insert({from, to});
      }
    }
    double sum = 0;
    double total = 0;
    const auto add = [&](double time, double weight) {
      timed.push_back(RowAt(time, row.observed, row.action));
      sum += weight * Average(analyzer, rows, timed);
      total += weight;
      timed.pop_back();
    };
    for (const auto& [from, to] : row.window) {
      if (from == to) add(from, 1e-30);
      for (auto end = ends.find(from); *end < to; ++end) {
        const double half = (*std::next(end) - *end) / 2;
        for (const double node : {-1, 0, 1}) {
          add(*end + half * (1 + node * std::sqrt(0.6)), half * (node == 0 ? 8 : 5));
        }
      }
    }
    return sum / total;
  }

  double Precise(const Analyzer& analyzer, Evidence evidence) const {
    std::ranges::stable_sort(evidence, {},
                             [](const Observation& row) { return row.window[0].from; });
    double likelihood = 0;
    const absl::Status status =
        analyzer.Analyze({.evidence = evidence,
                          .objective = Objective::kMax,
                          .quantity = Quantity::kLikelihood,
                          .relative_tolerance = 1e-9,
                          .initial = query_.initial,
                          .start_at_first = query_.start_at_first},
                         {}, [&](const Update& update) { likelihood = update.max->upper; });
    EXPECT_TRUE(status.ok() || absl::IsFailedPrecondition(status)) << status;
    return likelihood;
  }

  FitQuery query_;
  std::vector<LeftOutAsset> left_out_;
  fit::Fleet fleet_;
};

// It can always happen. Up to three rows have an interval, and those may overlap anything.
Evidence RandomRows(Random& random, bool precise) {
  constexpr std::array kSeen = {"loud", "1 - loud", "wear < 3", "heavy; loud", "true"};
  constexpr std::array kDone = {"", "", "", "new", "p : (wear' = max(wear - 1, 0)) + 1 - p : true"};
  Evidence rows;
  double time = 0.1;
  for (std::size_t count = 1 + random.Below(4), intervals = 0; count > 0; --count) {
    const double width = random.Uniform(0.02, 0.1);
    Observation row =
        RowAt(time, kSeen[random.Below(kSeen.size())], kDone[random.Below(kDone.size())]);
    if (random.Chance(0.15)) row.observed = "becomes(wear >= 2); loud";
    if (!precise && intervals < 2 && random.Chance(0.6)) {
      ++intervals;
      row.window = {{time, time + width}};
      if (random.Chance(0.2)) row.window.push_back({time + 1.5 * width, time + 2 * width});
      if (intervals == 1 && random.Chance(0.2)) rows.push_back(row);
    } else if (!precise && random.Chance(0.4)) {
      row.window.push_back({time + width, time + width});
    }
    rows.push_back(row);
    time += !precise && random.Chance(0.5) ? width / 2 : random.Uniform(0.3, 1);
  }
  return rows;
}

class RandomLikelihood : public ::testing::TestWithParam<unsigned> {};

TEST_P(RandomLikelihood, IsTheAverageOverTheTimingsAndHasItsGradient) {
  Random random(GetParam());
  constexpr std::array kStarts = {"", "steady", "any", "heavy ? p : 1 + wear"};
  // The likeliest start for the average need not be that for each timing.
  const bool precise = GetParam() % 4 == 2;
  FitQuery query = QueryToFit(kLoadedPump, {"a", "b", "c", "p", "e"},
                              {RandomRows(random, precise), RandomRows(random, precise)});
  query.initial = kStarts[GetParam() % 4];
  query.start_at_first = random.Chance(0.4);
  // From the model's own start, not every first row can happen at once.
  if (query.initial.empty() && query.start_at_first) {
    for (AssetToFit& asset : query.assets) asset.evidence[0].observed = "loud";
  }
  const LikelihoodOf likelihood(query);
  const Vector values = random.Values(5, 0.2, 0.9);
  likelihood.ExpectSameAsAnalyses(values, precise ? 1e-7 : 1e-5);
  likelihood.ExpectExactGradient(values);
}

INSTANTIATE_TEST_SUITE_P(Seeds, RandomLikelihood, ::testing::ValuesIn(Seeds(32)),
                         ::testing::PrintToStringParamName());

std::vector<Evidence> MonthlyReadings(std::size_t assets, bool with_windows, double irregularity) {
  Random random(7);
  std::vector<Evidence> fleet(assets);
  for (Evidence& rows : fleet) {
    for (int month = 1; month <= 6; ++month) {
      const double time = month + irregularity * random.Uniform(0, 1);
      rows.push_back(
          RowIn(time, time + (with_windows ? 0.5 : 0), random.Chance(0.4) ? "loud" : "1 - loud"));
    }
  }
  return fleet;
}

TEST(Likelihood, SharedDurationsAndStiffChainsGiveTheSameByTheLadder) {
  const std::vector<std::string> names = {"a", "b", "c", "p", "e"};
  for (const double load : {0.5, 3e4}) {
    for (const double irregularity : {0.0, 0.4}) {
      const Vector values = {0.3, load, 0.8, 0.6, 0.7};
      const LikelihoodOf precise(
          QueryToFit(kLoadedPump, names, MonthlyReadings(40, false, irregularity)));
      precise.ExpectSameAsAnalyses(values, 1e-6);
      precise.ExpectExactGradient(values, 1e-5);
      LikelihoodOf(QueryToFit(kLoadedPump, names, MonthlyReadings(40, true, irregularity)))
          .ExpectExactGradient(values, 1e-5);
    }
  }
}

TEST(Likelihood, AModelOfThousandsOfStatesGivesTheSameBitsOnTwoCores) {
  const std::string model = std::string(kLoadedPump) + R"(
    module clock
      tick : [0..299] init 0;
      [] true -> 2 * c : (tick' = mod(tick + 1, 300));
    endmodule)";
  const std::vector<std::string> names = {"a", "b", "c", "p", "e"};
  const std::vector<Evidence> fleet = MonthlyReadings(36, true, 0.4);
  const Vector values = {0.3, 0.5, 0.8, 0.6, 0.7};
  const LikelihoodOf large(QueryToFit(model, names, fleet));
  const fit::LogLikelihood small = LikelihoodOf(QueryToFit(kLoadedPump, names, fleet)).At(values);
  ThreadPool pool(2);
  const fit::LogLikelihood shared = large.At(values, {.executor = &pool});
  EXPECT_EQ(shared.gradient, large.At(values).gradient);
  EXPECT_NEAR(shared.value, small.value, 1e-8);
  for (std::size_t index = 0; index < values.size(); ++index) {
    EXPECT_NEAR(shared.gradient[index], small.gradient[index], 1e-7);
  }
}

TEST(Likelihood, AStepThatNeedsManyJumpsInAShortTimeKeepsItsDigits) {
  const LikelihoodOf line(QueryToFit(
      "ctmc const double a; module m s : [0..30]; [] s < 30 -> a : (s' = s + 1); endmodule", {"a"},
      {{RowAt(0.01, "s = 25")}}));
  EXPECT_NEAR(line.At({2}).value, 25 * std::log(0.02) - 0.02 - std::log(std::tgamma(26.0)), 1e-8);
  EXPECT_NEAR(line.At({2}).gradient[0], 25 / 2.0 - 0.01, 1e-7);
}

TEST(Likelihood, ManyEqualRowsInOneWindowKeepTheirDigits) {
  for (const std::size_t rows : {14, 32}) {
    const LikelihoodOf repeated(
        QueryToFit("ctmc const double a; module m s : [0..1]; [] s = 0 -> a : (s' = 1); endmodule",
                   {"a"}, {Evidence(rows, RowIn(0, 1, "0.5"))}));
    EXPECT_NEAR(repeated.At({1.6}).value, static_cast<double>(rows) * std::log(0.5), 1e-8);
  }
}

TEST(Likelihood, FollowsTheParametersOfEveryFormat) {
  const LikelihoodOf tree(QueryToFit(
      R"(param r; param d; param p; param z; toplevel "T"; "T" or "S" "X"; "S" wsp "A" "B";
         "A" lambda=r; "B" lambda=2*r dorm=d; "X" and "Y" "Z"; "Y" lambda=0.1; "Z" prob=z;
         "D" pdep=p "A" "Y";)",
      {"r", "d", "p", "z"},
      {{RowAt(1, "A_failed & !T_failed", "new(A)"), RowIn(2, 2.1, "becomes(T_failed)", "new"),
        RowAt(3, "Z_failed", "0.5 : new + 0.5 : new(Z)"), RowAt(4, "B_failed & !Z_failed")}}));
  tree.ExpectSameAsAnalyses({0.4, 0.3, 0.6, 0.2}, 1e-7);
  tree.ExpectExactGradient({0.4, 0.3, 0.6, 0.2});

  const std::vector<Evidence> ends = {{RowAt(1, "!done"), RowAt(2.5, "done")}};
  const double expected = -0.8 + std::log(1 - std::exp(-1.5 * 0.8));
  const LikelihoodOf drn(QueryToFit(
      "@type: CTMC\n@parameters\nr\n@reward_models\n\n@nr_states\n2\n@model\n"
      "state 0 !2*r init\n\taction 0\n\t\t1 : 2*r\nstate 1 !1 done\n\taction 0\n\t\t1 : 1\n",
      {"r"}, ends));
  EXPECT_NEAR(drn.At({0.4}).value, expected, 1e-10);
  const LikelihoodOf jani(QueryToFit(
      R"({"jani-version": 1, "name": "m", "type": "ctmc", "constants": [{"name": "r", "type": "real"}],
          "variables": [{"name": "done", "type": "bool", "initial-value": false}],
          "automata": [{"name": "a", "locations": [{"name": "l"}], "initial-locations": ["l"],
            "edges": [{"location": "l", "rate": {"exp": {"op": "*", "left": 2, "right": "r"}},
              "destinations": [{"location": "l", "assignments": [{"ref": "done", "value": true}]}]}]}],
          "system": {"elements": [{"automaton": "a"}]}})",
      {"r"}, ends));
  EXPECT_NEAR(jani.At({0.4}).value, expected, 1e-10);
}

}  // namespace
}  // namespace whenabouts::testing
