// The operations on a Number that machine words cannot do: exact by GMP, and rounded by MPFR.

#include <gmpxx.h>
#include <mpfr.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <functional>
#include <limits>
#include <string>

#include "core/model/expression/number.h"

namespace whenabouts {
namespace {

// 17 digits more than Number::kDigits. A result that is a short decimal, such as log(1000, 10), so
// comes out exactly.
constexpr mpfr_prec_t kWorkingBits = 256;
constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr double kUndefined = std::numeric_limits<double>::quiet_NaN();

// Owns one of MPFR's numbers.
class Float {
 public:
  explicit Float(mpfr_prec_t bits) { mpfr_init2(value_, bits); }
  Float(const mpq_class& value, mpfr_prec_t bits) : Float(bits) {
    mpfr_set_q(value_, value.get_mpq_t(), MPFR_RNDN);
  }
  Float(const Float&) = delete;
  Float& operator=(const Float&) = delete;
  ~Float() { mpfr_clear(value_); }

  mpfr_ptr get() { return value_; }

 private:
  mpfr_t value_;
};

// MPFR keeps constants such as log 2 for each thread, and does not free them by itself.
void FreeCachesWithThisThread() {
  struct Caches {
    ~Caches() { mpfr_free_cache2(MPFR_FREE_LOCAL_CACHE); }
  };
  thread_local const Caches caches;
}

std::size_t Bits(const mpz_class& whole) { return mpz_sizeinbase(whole.get_mpz_t(), 2); }
std::size_t Bits(const mpq_class& value) {
  return std::max(Bits(value.get_num()), Bits(value.get_den()));
}

// Enough to tell `value` from the nearest whole number, as the logarithm of nearly 1 needs.
mpfr_prec_t BitsToHold(const mpq_class& value) {
  return kWorkingBits + static_cast<mpfr_prec_t>(Bits(value));
}

mpq_class Scaled(const mpz_class& digits, std::int64_t exponent) {
  mpz_class power;
  mpz_ui_pow_ui(power.get_mpz_t(), 10, std::abs(exponent));
  if (exponent >= 0) return {digits * power, 1};
  mpq_class value(digits, power);
  value.canonicalize();
  return value;
}

mpq_class Floor(const mpq_class& value) {
  mpq_class floor;
  mpz_fdiv_q(floor.get_num_mpz_t(), value.get_num_mpz_t(), value.get_den_mpz_t());
  return floor;
}

// A last bit records whether anything was cut off, so that the second rounding meets no false tie.
double NearestDouble(const mpq_class& value) {
  constexpr mpfr_prec_t kKeptBits = 63;
  Float cut(kKeptBits);
  const int direction = mpfr_set_q(cut.get(), value.get_mpq_t(), MPFR_RNDZ);
  mpfr_prec_round(cut.get(), kKeptBits + 1, MPFR_RNDZ);
  if (direction < 0) mpfr_nextabove(cut.get());
  if (direction > 0) mpfr_nextbelow(cut.get());
  return mpfr_get_d(cut.get(), MPFR_RNDN);
}

}  // namespace

class LongArithmetic {
 public:
  using Form = Number::Form;
  using Word = Number::Word;

  static mpq_class Load(const Number& number) {
    if (number.form_ == Form::kDecimal) return Scaled(number.first_, number.second_);
    mpq_class value;
    if (number.form_ == Form::kFraction) {
      mpq_set_si(value.get_mpq_t(), number.first_, number.second_);
      value.canonicalize();
      return value;
    }
    const std::vector<Word>& words = *number.words_;
    const auto split = static_cast<std::size_t>(number.first_);
    mpz_import(value.get_num_mpz_t(), split, -1, sizeof(Word), 0, 0, words.data());
    mpz_import(value.get_den_mpz_t(), words.size() - split, -1, sizeof(Word), 0, 0, &words[split]);
    if (std::signbit(number.nearest_)) value = -value;
    return value;
  }

  // Rounds the value if it is too long.
  static Number Fit(const mpq_class& value) {
    if (Bits(value) <= Number::kMaxBits) return Store(value);
    Float rounded(value, kWorkingBits);
    return Round(rounded);
  }

  static Number Apply(Op op, const Number& a, const Number& b) {
    const Number& last = Arity(op) == 2 ? b : a;
    if (a.form_ == Form::kNotFinite || last.form_ == Form::kNotFinite ||
        (op == Op::kDivide && b.IsZero())) {
      return AtInfinity(op, a, last);
    }
    return ApplyToFinite(op, Load(a), Load(last));
  }

 private:
  // The words are copied to where the limits on memory count them, which GMP's own heap is not.
  static Number Store(const mpq_class& value) {
    Number number;
    if (value.get_num().fits_slong_p() && value.get_den().fits_slong_p() &&
        number.SetFraction(value.get_num().get_si(), value.get_den().get_si())) {
      return number;
    }
    const auto count = [](const mpz_class& whole) { return (Bits(whole) + 63) / 64; };
    const std::size_t split = count(value.get_num());
    std::vector<Word> words(split + count(value.get_den()));
    mpz_export(words.data(), nullptr, -1, sizeof(Word), 0, 0, value.get_num_mpz_t());
    mpz_export(&words[split], nullptr, -1, sizeof(Word), 0, 0, value.get_den_mpz_t());
    const std::size_t hash = std::hash<std::string_view>()(
        {reinterpret_cast<const char*>(words.data()), words.size() * sizeof(Word)});
    number = {Form::kLong, NearestDouble(value), static_cast<std::int64_t>(split),
              static_cast<std::int64_t>(hash)};
    number.words_ = std::make_shared<const std::vector<Word>>(std::move(words));
    return number;
  }

  // To Number::kDigits. A 0 stands for an underflow.
  static Number Round(Float& value) {
    FreeCachesWithThisThread();
    if (mpfr_nan_p(value.get())) return {Form::kNotFinite, kUndefined};
    const int sign = mpfr_signbit(value.get()) ? -1 : 1;
    if (mpfr_inf_p(value.get())) return {Form::kNotFinite, sign * kInfinity};
    std::array<char, Number::kDigits + 2> digits{};
    mpfr_exp_t point = 0;
    mpfr_get_str(digits.data(), &point, 10, Number::kDigits, value.get(), MPFR_RNDN);
    if (point > Number::kMaxExponent) return {Form::kNotFinite, sign * kInfinity};
    if (mpfr_zero_p(value.get()) || point <= -Number::kMaxExponent) {
      return Store(Scaled(sign, -Number::kMaxExponent));
    }
    return Store(Scaled(mpz_class(digits.data(), 10), point - Number::kDigits));
  }

  // As IEEE 754 has it. A finite operand must not pass for 0 or for infinite there.
  static Number AtInfinity(Op op, const Number& a, const Number& b) {
    const auto stand_in = [](const Number& number) {
      if (number.form_ == Form::kNotFinite || number.IsZero()) return number.nearest();
      return std::copysign(std::clamp(std::abs(number.nearest_), std::numeric_limits<double>::min(),
                                      std::numeric_limits<double>::max()),
                           number.nearest_);
    };
    const double value = whenabouts::Apply(op, Type::kReal, stand_in(a), stand_in(b));
    const bool picks_an_operand = op == Op::kMin || op == Op::kMax || op == Op::kModulo;
    if (picks_an_operand && value == stand_in(a)) return a;
    if (picks_an_operand && value == stand_in(b)) return b;
    return Number::Shortest(value);
  }

  static Number ApplyToFinite(Op op, const mpq_class& a, const mpq_class& b) {
    switch (op) {
      case Op::kNegate:
        return Store(-a);
      case Op::kAbs:
        return Store(abs(a));
      case Op::kSign:
        return Number(sgn(a));
      case Op::kFloor:
        return Store(Floor(a));
      case Op::kCeil:
        return Store(-Floor(-a));
      case Op::kRound:
        return Store(Floor(a + mpq_class(1, 2)));
      case Op::kTruncate:
        return Store(sgn(a) * Floor(abs(a)));
      case Op::kAdd:
        return Fit(a + b);
      case Op::kSubtract:
        return Fit(a - b);
      case Op::kMultiply:
        return Fit(a * b);
      case Op::kDivide:
        return Fit(a / b);
      case Op::kPower:
        return Power(a, b);
      case Op::kModulo:
        return b > 0 ? Fit(a - b * Floor(a / b)) : Number(Form::kNotFinite, kUndefined);
      case Op::kLog:
        return Logarithm(a, b);
      case Op::kMin:
        return Store(std::min(a, b));
      case Op::kMax:
        return Store(std::max(a, b));
      default:  // A comparison.
        return Number(whenabouts::Apply(op, Type::kBool, cmp(a, b), 0) != 0 ? 1 : 0);
    }
  }

  static Number Power(const mpq_class& base, const mpq_class& exponent) {
    if (base == 0) return Number::Shortest(std::pow(0.0, sgn(exponent)));
    // A whole power has at least this many bits, and at most twice as many.
    const mpz_class times = abs(exponent.get_num());
    const mpz_class least_bits = times * std::max<std::size_t>(Bits(base) - 1, 1);
    if (exponent.get_den() == 1 && least_bits < Number::kMaxBits) {
      mpq_class power;
      mpz_pow_ui(power.get_num_mpz_t(), base.get_num_mpz_t(), times.get_ui());
      mpz_pow_ui(power.get_den_mpz_t(), base.get_den_mpz_t(), times.get_ui());
      return Fit(exponent < 0 ? 1 / power : power);
    }
    Float power(kWorkingBits);
    mpfr_pow(power.get(), Float(base, BitsToHold(base)).get(),
             Float(exponent, BitsToHold(exponent)).get(), MPFR_RNDN);
    return Round(power);
  }

  static Number Logarithm(const mpq_class& value, const mpq_class& base) {
    FreeCachesWithThisThread();
    Float above(kWorkingBits);
    Float below(kWorkingBits);
    mpfr_log(above.get(), Float(value, BitsToHold(value)).get(), MPFR_RNDN);
    mpfr_log(below.get(), Float(base, BitsToHold(base)).get(), MPFR_RNDN);
    mpfr_div(above.get(), above.get(), below.get(), MPFR_RNDN);
    return mpfr_zero_p(above.get()) ? Number() : Round(above);
  }
};

Number Number::ApplySlowly(Op op, const Number& a, const Number& b) {
  return LongArithmetic::Apply(op, a, b);
}

Number Number::FromDigits(std::string_view digits, std::int64_t exponent, bool negative) {
  // With this many digits no fraction fits, and the rounding does not read further.
  const std::string kept(digits.substr(0, 2 * kMaxBits));
  const auto dropped = static_cast<std::int64_t>(digits.size() - kept.size());
  return LongArithmetic::Fit(Scaled(mpz_class(kept, 10) * (negative ? -1 : 1), exponent + dropped));
}

}  // namespace whenabouts
