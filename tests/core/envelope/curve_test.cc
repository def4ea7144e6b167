// The enclosures that the proof rests on, with cells and degrees so coarse that remainders matter.

#include "core/envelope/proof/curves/curve.h"

#include <gtest/gtest.h>

#include <cmath>

#include "core/envelope/proof/curves/bezier.h"
#include "core/envelope/proof/curves/control_matrices.h"
#include "core/envelope/proof/curves/remainder.h"
#include "core/envelope/proof/curves/row_curves.h"
#include "core/envelope/proof/pairs.h"
#include "core/transient/kernels.h"
#include "tests/core/oracle/random_case.h"

namespace whenabouts::testing {
namespace {

using namespace envelope;

constexpr double kTail = 1e-24;

double ValueAt(const Block& piece, std::size_t state, double position) {
  const Vector weights = BernsteinWeights(PairCount(piece) - 1, position);
  long double sum = 0;
  for (std::size_t control = 0; control < weights.size(); ++control) {
    sum += weights[control] * piece[2 * control][state];
  }
  return static_cast<double>(sum);
}

class RandomCurve : public ::testing::TestWithParam<unsigned> {
 protected:
  RandomCurve() {
    const auto lead = [&] { return random_.Chance(0.3) ? 0 : Dyadic(random_.Uniform(0.05, 2)); };
    passage_ = {lead(), Dyadic(random_.Uniform(0.1, 1)), lead(), {}, chances_};
    if (random_.Chance(0.5)) passage_.approximation.degree = kHighDegree;
    if (random_.Chance(0.5)) {
      passage_.approximation.cubic = random_.Chance(0.5) ? Part::kBefore : Part::kAfter;
    }
    if (random_.Chance(0.3)) {
      passage_.width = Dyadic(random_.Uniform(0.1, 5) / chain_.rate());
      passage_.approximation = {2 + random_.Below(8), true};
    }
    chances_[random_.Below(kStates)] = 0;
    pair_.Append(x_);
    pair_.Append(Vector(kStates));
    Raise(0, pair_);
  }

  // Few bits, so that the times of the test's positions are exact.
  static double Dyadic(double time) { return std::ldexp(std::ceil(std::ldexp(time, 30)), -30); }

  std::vector<Range> ExactAt(double position, bool forward = false) const {
    return ExactPassage(rates_, forward, passage_.before + position * passage_.width, chances_,
                        (1 - position) * passage_.width + passage_.after.value_or(0), x_);
  }

  // The piece covers the positions from `from` to `to`.
  void ExpectAbove(const Block& piece, double from, double to, bool forward = false) const {
    for (const double position : {0.0, 0x1p-10, 0.125, 0.5, 0.875, 1.0}) {
      const std::vector<Range> exact = ExactAt(std::lerp(from, to, position), forward);
      for (std::size_t state = 0; state < kStates; ++state) {
        EXPECT_GE(ValueAt(piece, state, position), exact[state].lower) << position << " " << state;
      }
    }
  }

  Block Piece(Direction direction) const {
    return PieceOf(EncloseCurves(propagator_, direction, passage_, pair_, {}).value(), 0);
  }

  static constexpr std::size_t kStates = 5;
  Random random_{GetParam()};
  const Rates rates_ = RandomRates(random_, ShapeOf(GetParam()), kStates);
  const Ctmc ctmc_ = ToCtmc(rates_);
  const JumpChain chain_ = JumpChain::Create(ctmc_.rates, {}, {}).value();
  const Propagator propagator_{chain_, nullptr, kTail};
  Vector chances_ = random_.Values(kStates, 0, 1);
  const Vector x_ = random_.Values(kStates, -1, 1);
  Block pair_{kStates, 0};
  Passage passage_;
};

TEST_P(RandomCurve, LiesAboveTheExactOne) {
  ExpectAbove(Piece(Direction::kBackward), 0, 1);
  ExpectAbove(Piece(Direction::kForward), 1, 0, true);
  ExpectAbove(PieceOf(ComputeControlMatrices(propagator_, passage_, {})->Apply(pair_), 0), 0, 1);
}

TEST_P(RandomCurve, MeetingARowLiesAboveTheExactNumberAndNearIt) {
  Vector row = random_.Values(kStates, 0, 1);
  const std::size_t outside = random_.Below(kStates);
  row[outside] = 0;
  const RowCurves rows =
      RowCurves::Enclose(propagator_, passage_, Enclosure::Exactly(row), {}).value();
  const Block piece = PieceOf(rows.Meet(pair_, row, {}).value(), 0);
  for (const double position : {0.0, 0x1p-10, 0.125, 0.5, 0.875, 1.0}) {
    const std::vector<Range> exact = ExactAt(position);
    long double number = 0;
    for (std::size_t state = 0; state < kStates; ++state) number += row[state] * exact[state].lower;
    for (std::size_t state = 0; state < kStates; ++state) {
      const double bound = ValueAt(piece, state, position);
      EXPECT_GE(bound, state == outside ? 0 : number) << position;
      // A remainder from the derivative leaves the ends exact.
      if (state == outside || passage_.approximation.is_series ||
          position != std::round(position) ||
          !CanDifferentiate(chain_, {.width = passage_.width},
                            NodesOfDegree(passage_.approximation.degree))) {
        continue;
      }
      EXPECT_NEAR(bound, static_cast<double>(number), 1e-6);
    }
  }
}

TEST_P(RandomCurve, SoDoItsHalvesAndItsQuadratic) {
  const Block piece = Piece(Direction::kBackward);
  const auto [left, right] = Halve(piece);
  ExpectAbove(left, 0, 0.5);
  ExpectAbove(right, 0.5, 1);
  Block quadratic = piece.Columns(0, 2);
  quadratic.Append(Apex(piece));
  quadratic.Append(piece.Columns(piece.columns() - 2, 2));
  ExpectAbove(quadratic, 0, 1);
}

INSTANTIATE_TEST_SUITE_P(Seeds, RandomCurve, ::testing::ValuesIn(Seeds(64)),
                         ::testing::PrintToStringParamName());

// A wave that runs round a ring is as far from a polynomial as a flow can be.
TEST(InterpolateFlow, EachRemainderIsNeededAndEnough) {
  constexpr std::size_t kStates = 6;
  Rates rates(kStates, Vector(kStates));
  for (std::size_t state = 0; state < kStates; ++state) rates[state][(state + 1) % kStates] = 1;
  const Ctmc ring = ToCtmc(rates);
  const JumpChain chain = JumpChain::Create(ring.rates, {}, {}).value();
  const Vector wave = {1, 0.5, -0.5, -1, -0.5, 0.5};
  Block pair(kStates, 0);
  pair.Append(wave);
  pair.Append(Vector(kStates, 1));
  for (const auto& [degree, width, by_derivative] : {std::tuple{kLowDegree, 0.5, true},
                                                     {kLowDegree, 128.0, false},
                                                     {kHighDegree, 2.0, true},
                                                     {kHighDegree, 16.0, false}}) {
    SCOPED_TRACE(width);
    const Curves curves =
        InterpolateFlow({chain, nullptr, kTail}, {.width = width}, degree, pair, {}).value();
    ASSERT_EQ(curves.outer.has_exact_end, by_derivative);
    double most_used = 0;  // Of the remainder.
    for (double position = 1.0 / 128; position < 1; position += 1.0 / 64) {
      const auto exact = ExactPassage(rates, false, position * width, Vector(kStates, 1), 0, wave);
      for (std::size_t state = 0; state < kStates; ++state) {
        const double left = ValueAt(curves.controls, state, position) - exact[state].lower;
        const double remainder = curves.outer.CountsAt(position) * curves.outer.pairs[0][state];
        EXPECT_GE(left, 0);
        most_used = std::max(most_used, 1 - left / remainder);
      }
    }
    EXPECT_GT(most_used, by_derivative ? 0.3 : 0.05);
  }
}

TEST(Nodes, TheirConstantsHoldAndAreNearlyAttained) {
  for (const std::size_t degree : {kLowDegree, kHighDegree}) {
    const Nodes& nodes = NodesOfDegree(degree);
    double overshoot = 0;
    double error = 0;
    for (double position = 0; position <= 1; position += 0x1p-12) {
      const Vector bernstein = BernsteinWeights(degree, position);
      double sum = 0;
      double product = 1 / std::tgamma(static_cast<double>(degree + 2));
      for (std::size_t node = 0; node <= degree; ++node) {
        sum += std::abs(Dot(bernstein, nodes.to_controls.Transposed()[node]));
        if (node % degree != 0) product *= std::abs(position - nodes.positions[node]);
      }
      overshoot = std::max(overshoot, sum);
      error = std::max(error, product);
    }
    // By Markov's inequality, the grid misses at most 1.2%.
    EXPECT_LT(1.012 * overshoot, nodes.overshoot);
    EXPECT_GT(1.2 * overshoot, nodes.overshoot);
    EXPECT_NEAR(error / nodes.error_per_derivative, 1, 1e-12);
    Vector powers = nodes.positions;
    for (double& power : powers) power = std::pow(power, degree);
    for (std::size_t node = 0; node <= degree; ++node) {
      EXPECT_NEAR(Dot(powers, nodes.to_slopes[node]),
                  static_cast<double>(degree) * std::pow(nodes.positions[node], degree - 1), 1e-13);
    }
  }
}

TEST(RowCurves, AllowForTheRoundingOfALongSumAndRefuseAHugeOne) {
  constexpr std::size_t kStates = 1 << 16;
  Ctmc still;
  still.rates.row_start.resize(kStates + 1);
  const JumpChain chain = JumpChain::Create(still.rates, {}, {}).value();
  // Beside the first term, each of the others is lost even in long double.
  Vector row(kStates, 0x1p-65);
  row[0] = 1;
  const Vector ones(kStates, 1);
  const RowCurves rows =
      RowCurves::Enclose({chain, nullptr, kTail}, {0, 0, 0, {}, ones}, Enclosure::Exactly(row), {})
          .value();
  const auto meet = [&](double value) {
    Block pair(kStates, 0);
    pair.Append(Vector(kStates, value));
    pair.Append(Vector(kStates, value));
    return rows.Meet(pair, row, {});
  };
  EXPECT_GE(meet(1)->controls[0][0], rows.Upper(0)[0] + 0x1p-49);
  EXPECT_TRUE(absl::IsOutOfRange(meet(1e150).status()));
}

// The cover queues a piece's ends once, and later only the middle and the apexes of its halves.
TEST(Halve, AnApexCoversItsHalfTogetherWithTheEndThatWasQueued) {
  constexpr std::size_t kDegree = 32;
  constexpr double kBump = 0x1p-20;
  for (const bool mirrored : {false, true}) {
    const auto column = [&](std::size_t control) {
      return 2 * (mirrored ? kDegree - control : control);
    };
    // An end whose value has cancelled, so that only its magnitude is large, and a bump beside it.
    Block piece(1, 2 * (kDegree + 1));
    piece[column(0) + 1][0] = 1;
    piece[column(1)][0] = piece[column(1) + 1][0] = kBump;
    const auto [left, right] = Halve(piece);
    const Block& half = mirrored ? right : left;
    EXPECT_EQ(half[column(0)][0], 0);
    // The exact half leaves its end with a slope of degree * bump / 2, and the quadratic with twice
    // its apex.
    EXPECT_GE(2 * Apex(half)[0][0], kDegree * kBump / 2);
    EXPECT_EQ(left[2 * kDegree][0], right[0][0]);
  }
}

TEST(Pairs, RescalingKeepsATinyPositiveValue) {
  Block pair(2, 0);
  pair.Append(Vector{1e-40, -1e290});
  pair.Append(Vector{1e-40, 1e290});
  Rescale(pair);
  EXPECT_GT(pair[0][0], 0);
}

TEST(Curve, ASeriesVanishesToTheOrderOfTheExactCurve) {
  const Ctmc line = ToCtmc({{0, 1, 0, 0}, {0, 0, 1, 0}, {0, 0, 0, 1}, {0, 0, 0, 0}});
  const JumpChain chain = JumpChain::Create(line.rates, {}, {}).value();
  const Vector last = {0, 0, 0, 1};
  Block pair(4, 0);
  pair.Append(last);
  pair.Append(last);
  const Block piece = PieceOf(EncloseCurves({chain, nullptr, kTail}, Direction::kBackward,
                                            {0, 1, 0.5, {6, true}, last}, pair, {})
                                  .value(),
                              0);
  // Three jumps lead from state 0 to the observed one.
  for (std::size_t control = 0; control < 3; ++control) EXPECT_EQ(piece[2 * control][0], 0);
  EXPECT_GT(piece[6][0], 0);
  EXPECT_TRUE(VanishesAtAnEnd(piece));
}

}  // namespace
}  // namespace whenabouts::testing
