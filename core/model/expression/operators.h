#pragma once

#include <cmath>
#include <cstdint>
#include <limits>
#include <string>
#include <string_view>

// What the operators of expressions mean. Booleans are 0 and 1, and integers have 32 bits as in
// PRISM, so doubles hold them exactly. Reals need number.h. All functions are thread-safe.
namespace whenabouts {

enum class Type : std::uint8_t { kBool, kInt, kReal };

// Ordered by the number of operands.
enum class Op : std::uint8_t {
  kConstant,
  kInput,

  kNot,
  kNegate,
  kToReal,
  kFloor,
  kCeil,
  kRound,
  kTruncate,
  kAbs,
  kSign,

  kAdd,
  kSubtract,
  kMultiply,
  kDivide,
  kPower,
  kModulo,
  kLog,
  kMin,
  kMax,
  kLess,
  kLessEqual,
  kGreater,
  kGreaterEqual,
  kEqual,
  kNotEqual,
  kIff,
  // These evaluate later operands only where they are needed.
  kAnd,
  kOr,
  kImplies,

  kConditional,
};

constexpr int Arity(Op op) {
  if (op < Op::kNot) return 0;
  if (op < Op::kAdd) return 1;
  return op < Op::kConditional ? 2 : 3;
}

constexpr bool IsLogical(Op op) { return op == Op::kNot || (op >= Op::kIff && op <= Op::kImplies); }

inline constexpr double kMinInteger = std::numeric_limits<std::int32_t>::min();
inline constexpr double kMaxInteger = std::numeric_limits<std::int32_t>::max();

// False for NaN, which is how Apply reports an undefined result.
inline bool InIntegerRange(double value) { return value >= kMinInteger && value <= kMaxInteger; }

std::string_view Spelling(Op op);
std::string_view TypeName(Type type);  // With its article: "an integer".

// Why `op` on these operands gives no integer.
std::string ExplainIntegerFault(Op op, double a, double b);

// The value of an operator with one or two operands whose result has the given type.
inline double Apply(Op op, Type type, double a, double b) {
  constexpr double kUndefined = std::numeric_limits<double>::quiet_NaN();
  switch (op) {
    case Op::kNot:
      return 1 - a;
    case Op::kNegate:
      return -a;
    case Op::kFloor:
      return std::floor(a);
    case Op::kCeil:
      return std::ceil(a);
    case Op::kRound:  // Ties go up.
      return a - std::floor(a) < 0.5 ? std::floor(a) : std::ceil(a);
    case Op::kTruncate:
      return std::trunc(a);
    case Op::kAbs:
      return std::abs(a);
    case Op::kSign:
      return std::isnan(a) || a == 0 ? a : std::copysign(1.0, a);
    case Op::kAdd:
      return a + b;
    case Op::kSubtract:
      return a - b;
    case Op::kMultiply:
      return a * b;
    case Op::kDivide:
      return a / b;
    case Op::kPower:
      return type == Type::kInt && b < 0 ? kUndefined : std::pow(a, b);
    case Op::kModulo: {
      const double rest = b > 0 ? std::fmod(a, b) : kUndefined;
      return rest < 0 ? rest + b : rest;
    }
    case Op::kLog:
      return std::log(a) / std::log(b);
    case Op::kMin:
      return a < b || std::isnan(a) ? a : b;
    case Op::kMax:
      return a > b || std::isnan(a) ? a : b;
    case Op::kLess:
      return a < b;
    case Op::kLessEqual:
      return a <= b;
    case Op::kGreater:
      return a > b;
    case Op::kGreaterEqual:
      return a >= b;
    case Op::kEqual:
    case Op::kIff:
      return a == b;
    case Op::kNotEqual:
      return a != b;
    case Op::kAnd:
      return a != 0 && b != 0;
    case Op::kOr:
      return a != 0 || b != 0;
    case Op::kImplies:
      return a == 0 || b != 0;
    default:
      return a;
  }
}

}  // namespace whenabouts
