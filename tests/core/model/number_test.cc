// Numbers against GMP's fractions and the C library's reading of decimals.

#include "core/model/expression/number.h"

#include <gmpxx.h>
#include <gtest/gtest.h>

#include <cmath>
#include <random>
#include <string>
#include <vector>

#include "core/model/expression/calculator.h"

namespace whenabouts {
namespace {

Number Read(const std::string& text) {
  const std::optional<Number> number = Number::Parse(text);
  EXPECT_TRUE(number.has_value()) << text;
  return number.value_or(Number());
}

// A number, and the same as a plain fraction.
struct Twin {
  Number number;
  mpq_class fraction;
};

// Short and long ones, so that every form meets every other.
Twin RandomDecimal(std::mt19937& random) {
  std::string digits = random() % 4 == 0 ? "-" : "";
  const unsigned length = 1 + random() % (random() % 2 == 0 ? 3 : 24);
  for (unsigned count = 0; count < length; ++count) digits += std::to_string(random() % 10);
  const int range = random() % 2 == 0 ? 3 : 30;
  const int exponent = static_cast<int>(random() % (2UL * range)) - range;
  const mpq_class power("1" + std::string(std::abs(exponent), '0'), 10);
  const mpq_class whole(digits, 10);
  return {Read(digits + "e" + std::to_string(exponent)),
          exponent < 0 ? mpq_class(whole / power) : mpq_class(whole * power)};
}

mpq_class Floor(const mpq_class& value) {
  const mpq_class truncated(value.get_num() / value.get_den());
  return truncated > value ? mpq_class(truncated - 1) : truncated;
}

std::vector<std::pair<Op, mpq_class>> ResultsOf(const mpq_class& a, const mpq_class& b) {
  std::vector<std::pair<Op, mpq_class>> results = {
      {Op::kAdd, a + b},
      {Op::kSubtract, a - b},
      {Op::kMultiply, a * b},
      {Op::kMin, a < b ? a : b},
      {Op::kMax, a < b ? b : a},
      {Op::kNegate, -a},
      {Op::kAbs, abs(a)},
      {Op::kSign, sgn(a)},
      {Op::kFloor, Floor(a)},
      {Op::kCeil, -Floor(-a)},
      {Op::kRound, Floor(a + mpq_class(1, 2))},
      {Op::kTruncate, mpq_class(a.get_num() / a.get_den())},
      {Op::kLess, a < b ? 1 : 0},
      {Op::kGreaterEqual, a >= b ? 1 : 0},
      {Op::kEqual, a == b ? 1 : 0}};
  if (b != 0) results.emplace_back(Op::kDivide, a / b);
  if (b > 0) results.emplace_back(Op::kModulo, a - b * Floor(a / b));
  return results;
}

void ExpectNearest(double nearest, const mpq_class& exact) {
  const mpq_class error = abs(exact - nearest);
  for (const double way : {HUGE_VAL, -HUGE_VAL}) {
    EXPECT_TRUE(error <= abs(exact - std::nextafter(nearest, way))) << exact.get_str();
  }
}

TEST(Number, RoundsChainsOfRandomOperationsOnce) {
  std::mt19937 random(1);
  const WorkContext context;
  Diagnostics diagnostics({}, context);
  Calculator calculator(diagnostics);
  for (int trial = 0; trial < 1000; ++trial) {
    std::vector<Twin> pool = {RandomDecimal(random), RandomDecimal(random), RandomDecimal(random)};
    for (int step = 0; step < 5; ++step) {
      const Twin a = pool[random() % pool.size()];
      const Twin b = pool[random() % pool.size()];
      std::vector<Twin> results;
      for (const auto& [op, exact] : ResultsOf(a.fraction, b.fraction)) {
        SCOPED_TRACE(Spelling(op));
        Number result = a.number;
        ASSERT_TRUE(calculator.Apply(op, result, b.number, result));
        ExpectNearest(result.nearest(), exact);
        EXPECT_EQ(result.IsZero(), exact == 0);
        EXPECT_EQ(result.IsWhole(), exact.get_den() == 1);
        if (exact.get_str().size() < 120) results.push_back({result, exact});
      }
      pool.push_back(results[random() % results.size()]);
    }
  }
}

TEST(Number, RoundsTiesAndSubnormalsAsReadingThemDoes) {
  const std::string far = std::string(100, '0') + "1";
  for (const std::string& text : std::vector<std::string>{
           "9007199254740993", "9007199254740995", "9007199254740993." + far,
           "-9007199254740993." + far, "2.4703282292062328e-324", "7.4109846876186981e-324",
           "7.4109846876186982e-324", "2.2250738585072011e-308", "1.7976931348623158e308", "+.5",
           "1200.", "0012.500E+02", "0." + std::string(5000, '0') + "25e5001",
           "0." + std::string(20'000, '3')}) {
    EXPECT_EQ(Number::Apply(Op::kMultiply, Read(text), Number(1)).nearest(),
              std::strtod(text.c_str(), nullptr))
        << text.substr(0, 40);
  }
  EXPECT_TRUE(Read("0e99999999999999999999").IsZero());
  for (const char* text : {"1e999999", "1e-999999", "inf", "nan", "", "1x"}) {
    EXPECT_FALSE(Number::Parse(text).has_value()) << text;
  }
}

TEST(Calculator, DoesNoLongArithmeticAfterAStop) {
  const std::stop_source stop;
  stop.request_stop();
  const WorkContext context{.stop = stop.get_token()};
  Diagnostics diagnostics({}, context);
  Number result;
  EXPECT_FALSE(Calculator(diagnostics).Apply(Op::kLog, Number(3), Number(2), result));
  EXPECT_TRUE(absl::IsCancelled(diagnostics.status()));
}

}  // namespace
}  // namespace whenabouts
