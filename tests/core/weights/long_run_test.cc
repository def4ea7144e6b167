#include "core/weights/long_run.h"

#include <arb_mat.h>
#include <gtest/gtest.h>

#include <chrono>
#include <cmath>
#include <numeric>

#include "core/weights/absorption.h"
#include "tests/core/oracle/random_case.h"

namespace whenabouts::testing {
namespace {

// The distribution after an exponential time of mean 2^4000, which is the limit to far more digits
// than a double has. It takes no graph search, and so shares no idea with the product.
Vector ExactLongRun(const Rates& rates, const Vector& start) {
  constexpr slong kBits = 12'000;
  constexpr slong kMeanBits = 4000;
  const auto size = static_cast<slong>(rates.size());
  arb_mat_t matrix;
  arb_mat_t vector;
  arb_mat_init(matrix, size, size);
  arb_mat_init(vector, size, 1);
  for (slong from = 0; from < size; ++from) {
    arb_set_d(arb_mat_entry(vector, from, 0), start[from]);
    arb_ptr diagonal = arb_mat_entry(matrix, from, from);
    arb_one(diagonal);
    for (slong to = 0; to < size; ++to) {
      if (to == from) continue;
      arb_ptr entry = arb_mat_entry(matrix, to, from);
      arb_set_d(entry, -rates[from][to]);
      arb_mul_2exp_si(entry, entry, kMeanBits);
      arb_sub(diagonal, diagonal, entry, kBits);
    }
  }
  EXPECT_NE(arb_mat_solve(vector, matrix, vector, kBits), 0);
  Vector limit;
  for (slong state = 0; state < size; ++state) {
    EXPECT_LT(mag_cmp_2exp_si(arb_radref(arb_mat_entry(vector, state, 0)), -1100), 0);
    limit.push_back(arf_get_d(arb_midref(arb_mat_entry(vector, state, 0)), ARF_RND_NEAR));
  }
  arb_mat_clear(matrix);
  arb_mat_clear(vector);
  return limit;
}

// Blocks of states, some closed and some with ways on to later ones, in a shuffled order.
Rates RandomBlocks(Random& random, double orders) {
  const std::size_t states = 1 + random.Below(14);
  std::vector<std::size_t> names(states);
  for (std::size_t i = 0; i < states; ++i) {
    names[i] = i;
    std::swap(names[i], names[random.Below(i + 1)]);
  }
  Rates rates(states, Vector(states));
  for (std::size_t begin = 0, end = 0; begin < states; begin = end) {
    end = std::min(states, begin + 1 + random.Below(6));
    const std::size_t reach = random.Chance(begin == 0 ? 0.8 : 0.3) ? states : end;
    for (std::size_t from = begin; from < end; ++from) {
      for (std::size_t to = begin; to < reach; ++to) {
        if (from == to || !random.Chance(0.5)) continue;
        rates[names[from]][names[to]] = std::pow(10, random.Uniform(-orders, orders));
      }
    }
  }
  return rates;
}

Enclosure RandomStart(Random& random, std::size_t states) {
  Vector start(states);
  for (std::size_t i = 1 + random.Below(5); i > 0; --i) {
    start[random.Below(states)] += random.Uniform(0.01, 0.2);
  }
  Enclosure enclosure = Enclosure::Exactly(start);
  if (random.Chance(0.5)) return enclosure;
  for (double& lower : enclosure.lower) lower *= random.Chance(0.3) ? 0 : random.Uniform(0, 1);
  return enclosure;
}

void ExpectLongRun(const Enclosure& limit, const Vector& least, const Vector& most, double slack) {
  for (std::size_t state = 0; state < least.size(); ++state) {
    EXPECT_LE(limit.lower[state], least[state]) << state;
    EXPECT_GE(limit.upper[state], most[state]) << state;
    EXPECT_EQ(limit.upper[state] == 0, most[state] == 0) << state;
    if (slack == kInfinity) continue;
    EXPECT_GE(limit.lower[state], least[state] * (1 - slack) - 1e-299) << state;
    EXPECT_LE(limit.upper[state], most[state] * (1 + slack) + 1e-299) << state;
  }
}

class RandomLongRun : public ::testing::TestWithParam<unsigned> {};

TEST_P(RandomLongRun, EnclosesEveryComponentTightly) {
  Random random(GetParam());
  const bool stiff = GetParam() % 2 == 1;
  const Rates rates = RandomBlocks(random, stiff ? 15 : 1);
  const Enclosure start = RandomStart(random, rates.size());
  const Vector least = ExactLongRun(rates, start.lower);
  const Vector most = ExactLongRun(rates, start.upper);
  ExpectLongRun(LongRunDistribution(ToCtmc(rates), start, {}).value(), least, most, 1e-13);

  const absl::StatusOr<Enclosure> iterated = LongRunWithin({}, ToCtmc(rates), start, {});
  if (stiff && absl::IsResourceExhausted(iterated.status())) return;
  ExpectLongRun(iterated.value(), least, most, stiff ? kInfinity : 1e-8);
}

INSTANTIATE_TEST_SUITE_P(Seeds, RandomLongRun, ::testing::ValuesIn(Seeds(60)));

Enclosure FromFirstState(std::size_t states) {
  Vector start(states);
  start[0] = 1;
  return Enclosure::Exactly(start);
}

// Independent queues of `places` places each, with a rate of `load` up and of 1 down.
Ctmc Queues(int queues, StateIndex places, double load) {
  Ctmc chain;
  const auto states = static_cast<StateIndex>(std::pow(places, queues));
  const auto add = [&](StateIndex target, double rate) {
    chain.rates.column.push_back(target);
    chain.rates.value.push_back(rate);
  };
  for (StateIndex state = 0; state < states; ++state) {
    for (StateIndex step = states / places; step > 0; step /= places) {
      if (state / step % places > 0) add(state - step, 1);
    }
    for (StateIndex step = 1; step < states; step *= places) {
      if (state / step % places + 1 < places) add(state + step, load);
    }
    chain.rates.row_start.push_back(chain.rates.column.size());
  }
  return chain;
}

TEST(LongRun, SpansMoreThanALongDouble) {
  constexpr StateIndex kPlaces = 20'000;
  for (const double load : {0.125, 8.0}) {
    const Enclosure limit =
        LongRunDistribution(Queues(1, kPlaces, load), FromFirstState(kPlaces), {}).value();
    for (StateIndex i = 0; i < kPlaces; ++i) {
      const StateIndex state = load < 1 ? i : kPlaces - 1 - i;
      const double exact = 0.875 * std::pow(0.125, i);
      ASSERT_LE(limit.lower[state], exact);
      ASSERT_GT(limit.upper[state], exact);
      ASSERT_LE(limit.upper[state] - limit.lower[state], 1e-12 * exact + 1e-299);
    }
  }
}

TEST(LongRun, IteratesWhereEliminationFillsIn) {
  for (const double load : {0x1p-7, 0.5, 0x1p7}) {
    const Ctmc chain = Queues(7, 4, load);
    const Enclosure limit = LongRunDistribution(chain, FromFirstState(chain.states()), {}).value();
    Vector exact(chain.states());
    for (std::size_t state = 0; state < exact.size(); ++state) {
      long double chance = std::pow(1.0L + load + load * load + load * load * load, -7);
      for (std::size_t rest = state; rest > 0; rest /= 4) chance *= std::pow(load, rest % 4);
      exact[state] = static_cast<double>(chance);
    }
    ExpectLongRun(limit, exact, exact, 1e-8);
  }
}

TEST(LongRun, StopsWhenAsked) {
  const Ctmc chain = Queues(9, 4, 0.5);
  const WorkContext context{.deadline =
                                std::chrono::steady_clock::now() + std::chrono::milliseconds(20)};
  EXPECT_TRUE(absl::IsDeadlineExceeded(
      LongRunDistribution(chain, FromFirstState(chain.states()), context).status()));
}

}  // namespace
}  // namespace whenabouts::testing
