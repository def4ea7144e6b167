// Random histories against exact values.

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "tests/core/analysis/run_query.h"
#include "tests/core/oracle/random_history.h"

namespace whenabouts::testing {
namespace {

constexpr int kScenariosToTry = 24;

// Stiff chains need many slices, and go on for as long as they may.
WorkContext ContextFor(Shape shape) {
  if (!IsHunt() && shape != Shape::kStiff) return {};
  return {.deadline =
              std::chrono::steady_clock::now() + std::chrono::milliseconds(IsHunt() ? 1000 : 300)};
}

// The description is such as "s=3, c=0".
std::size_t StartOfWitness(const Side& side) {
  return side.witness_start ? side.witness_start->description.at(2) - '0' : 0;
}

class Histories : public ::testing::TestWithParam<unsigned> {
 protected:
  // Returns the last update, unless the evidence is impossible.
  std::optional<Update> ExpectSound(Quantity quantity, std::size_t copies) {
    Query query = history_.ToQuery();
    query.quantity = quantity;
    // In a ring often only the differences of times matter, and a ridge is slow to close.
    if (shape_ == Shape::kRing) query.relative_tolerance = 1e-3;
    const Analyzer analyzer(history_.ToModel(copies), kCacheBytes);
    const absl::Status possible = analyzer.Check(query, {});
    EXPECT_TRUE(possible.ok() || absl::IsFailedPrecondition(possible)) << possible;
    const std::vector<Update> updates =
        possible.ok() ? RunQuery(analyzer, query, 1000, ContextFor(shape_)) : std::vector<Update>();
    const auto value_of = [quantity](const ExactValue& exact) {
      return quantity == Quantity::kRisk ? exact.risk : exact.log_likelihood;
    };
    const auto bounds_of = [quantity](const std::optional<Side>& given) {
      const Side& side = SideOf(given);
      return quantity == Quantity::kRisk ? Range{side.lower, side.upper}
                                         : Range{side.log_lower, side.log_upper};
    };
    for (int trial = 0; trial < kScenariosToTry; ++trial) {
      const auto exact =
          history_.Exact(Nearby(updates, trial), random_.Below(history_.rates.size()));
      if (!exact) continue;
      if (updates.empty()) {
        ADD_FAILURE() << "a timing is possible: " << possible;
        break;
      }
      EXPECT_GE(bounds_of(updates.back().max).upper, value_of(*exact).lower);
      EXPECT_LE(bounds_of(updates.back().min).lower, value_of(*exact).upper);
    }
    if (updates.empty()) return std::nullopt;
    for (const auto& side : {updates.back().max, updates.back().min}) {
      if (SideOf(side).witness.empty()) continue;
      const auto exact = history_.Exact(SideOf(side).witness, StartOfWitness(SideOf(side)));
      EXPECT_TRUE(exact) << "the witness is impossible";
      if (!exact) continue;
      EXPECT_LE(bounds_of(side).lower, value_of(*exact).upper);
      EXPECT_GE(bounds_of(side).upper, value_of(*exact).lower);
    }
    return updates.back();
  }

  // Every other timing keeps a part of a witness, near which a false bound would show.
  Timing Nearby(const std::vector<Update>& updates, int trial) {
    Timing timing = history_.RandomTiming(random_);
    if (updates.empty() || trial % 2 == 0) return timing;
    const Timing& witness =
        SideOf(trial % 4 == 1 ? updates.back().max : updates.back().min).witness;
    for (std::size_t index = 0; index < witness.size(); ++index) {
      const Window& window = history_.evidence[index].window;
      if (window.size() > 1 || random_.Chance(0.3)) continue;
      timing[index] =
          std::lerp(witness[index], timing[index], std::pow(10, random_.Uniform(-4, -1)));
    }
    return timing;
  }

  void ExpectConverged(const std::optional<Update>& last) const {
    if (!last || shape_ == Shape::kStiff) return;
    if (IsHunt() && last->stop_reason != StopReason::kConverged) {
      std::cout << "open: " << static_cast<int>(last->stop_reason) << '\n';
    } else {
      EXPECT_EQ(last->stop_reason, StopReason::kConverged);
    }
  }

  const Shape shape_ = ShapeOf(GetParam());
  const RandomHistory history_ = RandomHistory::Make(GetParam(), shape_);
  Random random_{GetParam() + 1'000'000};
};

TEST_P(Histories, TheRiskIsEnclosed) { ExpectConverged(ExpectSound(Quantity::kRisk, 1)); }

TEST_P(Histories, TheRiskIsEnclosedWithoutControlMatrices) {
  ExpectConverged(ExpectSound(Quantity::kRisk, 23));
}

TEST_P(Histories, TheLikelihoodIsEnclosed) { ExpectSound(Quantity::kLikelihood, 1); }

INSTANTIATE_TEST_SUITE_P(Seeds, Histories, ::testing::ValuesIn(Seeds(24)));

// In a ring the risk rises and falls, and settles between its extremes.
class DueTimes : public ::testing::TestWithParam<unsigned> {
 protected:
  // Exact, under the witness of one side at that time.
  double WitnessedRisk(double time, Objective objective) const {
    Query query = history_.ToQuery();
    query.at = time;
    query.objective = objective;
    query.tolerance = kSlack / 2;
    const Update last = RunQuery(analyzer_, query).back();
    const Side& side = SideOf(objective == Objective::kMax ? last.max : last.min);
    const auto exact = history_.Exact(side.witness, StartOfWitness(side), time);
    return exact ? exact->risk.lower : std::nan("");
  }

  std::optional<ExactValue> AnyRiskAt(double time) {
    return history_.Exact(history_.RandomTiming(random_), random_.Below(history_.rates.size()),
                          time);
  }

  static constexpr double kSlack = 1e-6;
  const RandomHistory history_ =
      RandomHistory::Make(GetParam(), GetParam() % 3 == 0 ? Shape::kAcyclic : Shape::kRing, 2);
  const Analyzer analyzer_{history_.ToModel(), kCacheBytes};
  Random random_{GetParam() + 2'000'000};
};

TEST_P(DueTimes, NothingPassesTheThresholdBeforeAndItIsPassedThen) {
  Query query = history_.ToQuery();
  if (!analyzer_.Check(query, {}).ok()) return SUCCEED() << "the evidence is impossible";
  const double origin = history_.LastTime();
  const double seen = WitnessedRisk(origin + random_.Uniform(0, 1.5), Objective::kMin);
  const double threshold = *(query.threshold = seen * random_.Uniform(0.97, 1.1));
  query.due = true;
  const std::vector<Update> updates = RunQuery(analyzer_, query, 100'000);
  Due due{{0, kInfinity}, {0, kInfinity}};
  for (const Update& update : updates) {
    const Due before = std::exchange(due, update.due.value_or(Due{}));
    for (const auto which : {&Due::some, &Due::every}) {
      EXPECT_GE((due.*which).lower, std::max((before.*which).lower, origin));
      EXPECT_LE((due.*which).upper, (before.*which).upper);
    }
  }
  for (const DueTime& time : {due.some, due.every}) {
    EXPECT_TRUE(time.lower == time.upper || time.upper - time.lower < 0.01)
        << time.lower << " to " << time.upper;
  }

  const auto before = [&](const DueTime& time) {
    const double length =
        std::isinf(time.lower) ? std::pow(10, random_.Uniform(-1, 2)) : time.lower - origin;
    return origin + length * (random_.Chance(0.3) ? 1 : random_.Uniform(0, 1));
  };
  for (int trial = 0; trial < kScenariosToTry; ++trial) {
    if (const auto exact = AnyRiskAt(before(due.some)); exact && due.some.lower > origin) {
      EXPECT_LE(exact->risk.lower, threshold);
    }
    if (const auto exact =
            std::isinf(due.every.upper) ? std::nullopt : AnyRiskAt(due.every.upper)) {
      EXPECT_GT(exact->risk.upper, threshold);
    }
    if (trial % 3 > 0) continue;
    if (due.some.lower > origin) {
      EXPECT_LE(WitnessedRisk(before(due.some), Objective::kMax), threshold);
    }
    if (due.every.lower > origin) {
      EXPECT_LE(WitnessedRisk(before(due.every), Objective::kMin), threshold + kSlack);
    }
  }
  if (!std::isinf(due.some.upper)) {
    EXPECT_GT(WitnessedRisk(due.some.upper, Objective::kMax), threshold - kSlack);
  }
}

INSTANTIATE_TEST_SUITE_P(Seeds, DueTimes, ::testing::ValuesIn(Seeds(30)));

}  // namespace
}  // namespace whenabouts::testing
