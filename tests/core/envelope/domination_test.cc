#include "core/envelope/proof/domination.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/transient/kernels.h"
#include "tests/core/oracle/random_case.h"

namespace whenabouts::testing {
namespace {

using namespace envelope;

constexpr std::size_t kStates = 5;
constexpr double kLeeway = 1e-10;

BeliefBox RandomBox(Random& random) {
  Enclosure bounds;
  for (std::size_t state = 0; state < kStates; ++state) {
    bounds.lower.push_back(random.Chance(0.3) ? 0 : random.Uniform(0, 0.2));
    bounds.upper.push_back(random.Uniform(0.2, 0.7));
  }
  return BeliefBox(bounds);
}

// Filling the states in every order visits every corner.
std::vector<Vector> Corners(const BeliefBox& box) {
  std::vector<Vector> corners;
  std::vector<StateIndex> order = box.support();
  do {
    Vector& belief = corners.emplace_back(box.lower());
    double left = 1 - std::accumulate(belief.begin(), belief.end(), 0.0);
    for (const StateIndex state : order) {
      const double share = std::min(left, box.upper()[state] - belief[state]);
      belief[state] += share;
      left -= share;
    }
  } while (std::ranges::next_permutation(order).found);
  return corners;
}

TEST(BeliefBox, TheMaximumIsThatOfTheBestCorner) {
  for (const unsigned seed : Seeds(50)) {
    Random random(seed);
    const BeliefBox box = RandomBox(random);
    const Vector values = random.Values(kStates, -1, 1);
    double best = -kInfinity;
    for (const Vector& corner : Corners(box)) best = std::max(best, Dot(corner, values));
    Vector belief(kStates);
    const double maximum = box.Maximum(values, belief);
    EXPECT_NEAR(maximum, best, 1e-13);
    EXPECT_NEAR(Dot(belief, values), best, 1e-13);
  }
}

TEST(BeliefBox, NothingIsKnownAboutValuesThatAreNotNumbers) {
  EXPECT_EQ(BeliefBox({{0, 0}, {1, 1}}).Maximum(Vector(2, std::nan(""))), kInfinity);
}

TEST(DominatingSet, FindsAHiddenCombination) {
  for (const unsigned seed : Seeds(100)) {
    Random random(seed);
    const BeliefBox box = RandomBox(random);
    const Hull hull = seed % 2 == 0 ? Hull::kConic : Hull::kConvex;
    DominatingSet set(box, hull);
    const Vector inside = Corners(box).front();
    Vector hidden(kStates, -1e-6);
    for (std::size_t index = 0; index < 20; ++index) {
      // As in a sweep, some belief agrees with all the vectors.
      Vector vector = random.Values(kStates, -1, 1);
      const double shift = Dot(inside, vector) + 0.05;
      for (double& value : vector) value -= shift;
      set.Add(vector);
      for (std::size_t state = 0; state < kStates && index % 5 == 0; ++state) {
        hidden[state] += vector[state] * (hull == Hull::kConic ? 3 : 0.25);
      }
    }
    EXPECT_TRUE(set.Dominates(hidden, Vector(kStates, 1), kLeeway)) << seed;
  }
}

TEST(DominatingSet, NeverDropsAVectorThatSomeBeliefNeeds) {
  for (const unsigned seed : Seeds(100)) {
    Random random(seed);
    const BeliefBox box = RandomBox(random);
    const std::vector<Vector> corners = Corners(box);
    Vector belief = corners[random.Below(corners.size())];
    std::ranges::transform(belief, corners[random.Below(corners.size())], belief.begin(),
                           [](double left, double right) { return (left + right) / 2; });
    const auto with_expectation = [&](double expectation) {
      Vector vector = random.Values(kStates, -1, 1);
      const double shift = Dot(belief, vector) - expectation;
      for (double& value : vector) value -= shift;
      return vector;
    };
    const Hull hull = seed % 2 == 0 ? Hull::kConic : Hull::kConvex;
    const double level = hull == Hull::kConic ? 0 : random.Uniform(-2, 2);
    DominatingSet set(box, hull);
    for (int index = 0; index < 40; ++index) set.Add(with_expectation(level - 1e-13));
    const Vector needed = with_expectation(level + 1e-13);
    EXPECT_FALSE(set.Dominates(needed, Vector(kStates, 1), 0)) << seed;
    set.Add(needed);
    set.RetireIfDominated(40, Vector(kStates, 1), 0);
    EXPECT_FALSE(set.IsRetired(40)) << seed;
  }
}

}  // namespace
}  // namespace whenabouts::testing
