#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string_view>
#include <vector>

#include "core/model/expression/operators.h"
#include "core/model/expression/traced.h"

namespace whenabouts {

// A real number of an expression as an exact fraction, or else an infinity or NaN. In doubles,
// 1 - 0.999999999 would keep only seven digits. An immutable value, and so thread-safe.
class Number {
 public:
  // A result that is irrational, or whose numerator or denominator has more than kMaxBits, is
  // rounded to kDigits decimal digits. Above 10^kMaxExponent it becomes infinite, and below
  // 10^-kMaxExponent it stays at that. So every operation takes bounded time and memory.
  static constexpr std::size_t kMaxBits = 4096;
  static constexpr int kDigits = 60;
  static constexpr int kMaxExponent = 1200;

  Number() = default;  // Zero.
  explicit Number(std::int32_t whole) : nearest_(whole), first_(whole) {}

  // The value of `text` if all of it is a decimal number within a double's range.
  static std::optional<Number> Parse(std::string_view text);
  // The shortest decimal that rounds to `value`.
  static Number Shortest(double value);
  static Number Shortest(Traced number) { return Shortest(number.value).WithTerm(number.term); }

  // The value of an operator on numbers; with one operand, `b` is ignored. True is 1.
  static Number Apply(Op op, const Number& a, const Number& b) {
    Number result;
    if (ApplyQuickly(op, a, b, result)) return result;
    return (a.term_ | b.term_) == 0 ? ApplySlowly(op, a, b) : ApplyAndRecord(op, a, b);
  }
  // The same if that takes only nanoseconds, and else false. `result` may be an operand.
  static bool ApplyQuickly(Op op, const Number& a, const Number& b, Number& result);

  // The nearest double. Adding 0 turns -0 into 0.
  double nearest() const { return nearest_ + 0; }
  // How it follows from the parameters of a fit; see tape.h.
  TermId term() const { return term_; }
  Traced traced() const { return {nearest(), term_}; }
  Number WithTerm(TermId term) const {
    Number number = *this;
    number.term_ = term;
    return number;
  }
  bool IsZero() const { return form_ == Form::kFraction && first_ == 0; }
  // Whether it is not 0, although its nearest double is.
  bool Underflows() const { return nearest_ == 0 && !IsZero(); }
  bool IsWhole() const {
    return Apply(Op::kEqual, *this, Apply(Op::kFloor, *this, {})).first_ != 0;
  }
  std::size_t HeapBytes() const { return words_ ? (words_->size() + 8) * sizeof(Word) : 0; }

  // For caches. Equal values may be stored differently.
  bool IsStoredAs(const Number& other) const;
  std::size_t Hash() const;

 private:
  friend class LongArithmetic;
  using Word = std::uint64_t;

  enum class Form : std::uint8_t {
    kFraction,  // first / second, both exact as doubles. Zero has no other form.
    kDecimal,   // first * 10^second. Spares most long literals any long arithmetic.
    kLong,      // The `first` words of the numerator, then the denominator. `second` is their hash.
    kNotFinite,
  };
  static constexpr std::int64_t kLargestPart = std::int64_t{1} << 53;

  Number(Form form, double nearest, std::int64_t first = 0, std::int64_t second = 0)
      : nearest_(nearest), first_(first), second_(second), form_(form) {}

  // False, and no change, if the parts are too large. The denominator is positive.
  bool SetFraction(__int128 numerator, __int128 denominator) {
    if (numerator > kLargestPart || numerator < -kLargestPart || denominator > kLargestPart) {
      return false;
    }
    first_ = static_cast<std::int64_t>(numerator);
    second_ = static_cast<std::int64_t>(denominator);
    // Both are exact, so the division is the one rounding.
    nearest_ = static_cast<double>(first_) / static_cast<double>(second_);
    form_ = Form::kFraction;
    term_ = 0;
    if (words_) words_.reset();
    return true;
  }
  static bool ApplyToFractions(Op op, const Number& a, const Number& b, Number& result);
  static Number ApplyAndRecord(Op op, const Number& a, const Number& b);
  // These two are in long_arithmetic.cc.
  static Number ApplySlowly(Op op, const Number& a, const Number& b);
  static Number FromDigits(std::string_view digits, std::int64_t exponent, bool negative);

  double nearest_ = 0;  // Has the sign even after an underflow.
  std::int64_t first_ = 0;
  std::int64_t second_ = 1;
  Form form_ = Form::kFraction;
  TermId term_ = 0;
  std::shared_ptr<const std::vector<Word>> words_;
};

// The double nearest to `text` if all of it is a decimal number within a double's range.
std::optional<double> ParseNumber(std::string_view text);

}  // namespace whenabouts
