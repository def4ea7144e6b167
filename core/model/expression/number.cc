#include "core/model/expression/number.h"

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <numeric>
#include <string>
#include <utility>

#include "core/model/expression/tape.h"

namespace whenabouts {
namespace {

constexpr std::size_t kDigitsInAnInteger = 18;

// The number digits * 10^exponent, without its sign.
struct Decimal {
  std::string digits;  // Neither the first nor the last is 0.
  std::int64_t exponent = 0;
};

// `text` is a number other than 0, within a double's range.
Decimal SplitDecimal(std::string_view text) {
  Decimal decimal;
  if (const std::size_t mark = text.find_first_of("eE"); mark != std::string_view::npos) {
    const std::string_view power = text.substr(mark + (text[mark + 1] == '+' ? 2 : 1));
    std::from_chars(power.data(), power.data() + power.size(), decimal.exponent);
    text = text.substr(0, mark);
  }
  const std::size_t point = std::min(text.find('.'), text.size());
  const std::size_t first = text.find_first_of("123456789");
  const std::size_t last = text.find_last_of("123456789");
  decimal.exponent +=
      static_cast<std::int64_t>(point) - static_cast<std::int64_t>(last) - (last < point ? 1 : 0);
  decimal.digits = text.substr(first, last + 1 - first);
  std::erase(decimal.digits, '.');
  return decimal;
}

bool IsComparison(Op op) { return op >= Op::kLess && op <= Op::kNotEqual; }

}  // namespace

std::optional<double> ParseNumber(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size() || !std::isfinite(value)) {
    return std::nullopt;
  }
  return value;
}

std::optional<Number> Number::Parse(std::string_view text) {
  const std::optional<double> nearest = ParseNumber(text);
  if (!nearest) return std::nullopt;
  if (*nearest == 0) return Number();
  const auto [digits, exponent] = SplitDecimal(text);
  if (digits.size() > kDigitsInAnInteger) return FromDigits(digits, exponent, *nearest < 0);

  std::int64_t whole = 0;
  std::from_chars(digits.data(), digits.data() + digits.size(), whole);
  if (*nearest < 0) whole = -whole;
  Number number(Form::kDecimal, *nearest, whole, exponent);
  if (std::cmp_less_equal(std::abs(exponent), kDigitsInAnInteger)) {
    std::int64_t power = 1;
    for (std::int64_t count = std::abs(exponent); count > 0; --count) power *= 10;
    if (exponent >= 0) {
      number.SetFraction(__int128{whole} * power, 1);
    } else {
      const std::int64_t common = std::gcd(whole, power);
      number.SetFraction(whole / common, power / common);
    }
  }
  return number;
}

Number Number::Shortest(double value) {
  std::array<char, 32> text{};
  const char* const end =
      std::to_chars(text.data(), text.data() + text.size(), value, std::chars_format::scientific)
          .ptr;
  return Parse({text.data(), end}).value_or(Number(Form::kNotFinite, value));
}

bool Number::ApplyQuickly(Op op, const Number& a, const Number& b, Number& result) {
  if ((a.term_ | b.term_) != 0) return false;
  if (op == Op::kToReal) {
    result = a;
    return true;
  }
  // Rounding keeps the order, so different doubles decide it.
  if (IsComparison(op) && a.nearest_ != b.nearest_) {
    return result.SetFraction(whenabouts::Apply(op, Type::kBool, a.nearest_, b.nearest_) != 0, 1);
  }
  if ((op == Op::kMin || op == Op::kMax) && a.nearest_ != b.nearest_) {
    const bool keeps_first = std::isnan(a.nearest_) ||
                             (op == Op::kMin ? a.nearest_ < b.nearest_ : a.nearest_ > b.nearest_);
    result = keeps_first ? a : b;
    return true;
  }
  return a.form_ == Form::kFraction && (b.form_ == Form::kFraction || Arity(op) == 1) &&
         ApplyToFractions(op, a, b, result);
}

// While a tape records, a value only decides which transitions exist, and that must not depend on
// it. So what a minimum or a maximum cuts off does not come to exactly 0, and no power over- or
// underflows.
Number Number::ApplyAndRecord(Op op, const Number& a, const Number& b) {
  constexpr double kNudge = 1e-30;
  constexpr double kLargestPower = 1e10;
  Number value = Apply(op, a.WithTerm(0), b.WithTerm(0));
  Tape* const tape = Tape::Current();
  if (tape == nullptr) return value;
  if (op == Op::kMin || op == Op::kMax) {
    value = Apply(Op::kAdd, value, Shortest(op == Op::kMax ? kNudge : -kNudge));
  } else if (op == Op::kPower && a.nearest() > 0) {
    const double tamed = std::clamp(value.nearest(), 1 / kLargestPower, kLargestPower);
    if (tamed != value.nearest()) value = Shortest(tamed);
  }
  return value.WithTerm(tape->Record(op, a.traced(), b.traced()));
}

// Results are not reduced, as that would take longer than all the rest.
bool Number::ApplyToFractions(Op op, const Number& a, const Number& b, Number& result) {
  const __int128 left = __int128{a.first_} * b.second_;
  const __int128 right = __int128{b.first_} * a.second_;
  const __int128 common = __int128{a.second_} * b.second_;
  const auto floor_of = [](std::int64_t numerator, std::int64_t denominator) {
    return numerator / denominator - (numerator % denominator < 0 ? 1 : 0);
  };
  switch (op) {
    case Op::kNegate:
      return result.SetFraction(-a.first_, a.second_);
    case Op::kAbs:
      return result.SetFraction(std::abs(a.first_), a.second_);
    case Op::kFloor:
      return result.SetFraction(floor_of(a.first_, a.second_), 1);
    case Op::kCeil:
      return result.SetFraction(-floor_of(-a.first_, a.second_), 1);
    case Op::kRound:
      return result.SetFraction(floor_of(2 * a.first_ + a.second_, 2 * a.second_), 1);
    case Op::kTruncate:
      return result.SetFraction(a.first_ / a.second_, 1);
    case Op::kAdd:
      if (a.second_ == b.second_) return result.SetFraction(a.first_ + b.first_, a.second_);
      return result.SetFraction(left + right, common);
    case Op::kSubtract:
      if (a.second_ == b.second_) return result.SetFraction(a.first_ - b.first_, a.second_);
      return result.SetFraction(left - right, common);
    case Op::kMultiply:
      return result.SetFraction(__int128{a.first_} * b.first_, common);
    case Op::kDivide:
      return right != 0 && result.SetFraction(right < 0 ? -left : left, right < 0 ? -right : right);
    case Op::kMin:
    case Op::kMax:
      result = (left < right) == (op == Op::kMin) ? a : b;
      return true;
    default:
      return IsComparison(op) &&
             result.SetFraction(whenabouts::Apply(op, Type::kBool, left > right, left < right) != 0,
                                1);
  }
}

bool Number::IsStoredAs(const Number& other) const {
  return std::bit_cast<Word>(nearest_) == std::bit_cast<Word>(other.nearest_) &&
         form_ == other.form_ && term_ == other.term_ && first_ == other.first_ &&
         second_ == other.second_ && (words_ == other.words_ || *words_ == *other.words_);
}

std::size_t Number::Hash() const {
  constexpr Word kSpread = 0x9E3779B97F4A7C15;
  return (static_cast<Word>(first_) * kSpread + static_cast<Word>(second_)) * kSpread +
         std::bit_cast<Word>(nearest_) + term_;
}

}  // namespace whenabouts
