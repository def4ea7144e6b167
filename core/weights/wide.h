#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>

namespace whenabouts {

// A non-negative long double whose exponent cannot run out: the long-run chances of a queue with a
// few thousand places already span more than a long double does. Each operation rounds once, as a
// long double's would. A plain value.
class Wide {
 public:
  Wide() = default;
  // Converts implicitly, so that one algorithm serves both types. `value` is finite.
  Wide(long double value) : Wide(value, 0) {}  // NOLINT(google-explicit-constructor)

  bool IsZero() const { return mantissa_ == 0; }
  // Out of range, it is the least or the greatest normal number. Only zero gives 0.
  long double Clamped() const {
    using Limits = std::numeric_limits<long double>;
    if (IsZero() || steps_ == 0) return mantissa_;
    const int steps = static_cast<int>(std::clamp<std::int64_t>(steps_, -8, 8));
    return std::clamp(std::ldexp(mantissa_, steps * kStepBits), Limits::min(), Limits::max());
  }

  friend Wide operator*(const Wide& a, const Wide& b) {
    return {a.mantissa_ * b.mantissa_, a.steps_ + b.steps_};
  }
  friend Wide operator/(const Wide& a, const Wide& b) {
    return {a.mantissa_ / b.mantissa_, a.steps_ - b.steps_};
  }
  Wide& operator+=(const Wide& other) {
    if (steps_ == other.steps_) return *this = {mantissa_ + other.mantissa_, steps_};
    const bool leads = other.IsZero() || (!IsZero() && steps_ > other.steps_);
    const Wide& large = leads ? *this : other;
    const Wide& small = leads ? other : *this;
    // What lies two steps below is far less than a rounding.
    const long double rest = small.steps_ + 1 == large.steps_ ? small.mantissa_ / kStep : 0;
    return *this = {large.mantissa_ + rest, large.steps_};
  }

 private:
  static constexpr int kStepBits = 4096;
  static constexpr long double kStep = 0x1p4096L;
  static constexpr long double kHighest = 0x1p2048L;

  Wide(long double mantissa, std::int64_t steps) : mantissa_(mantissa), steps_(steps) {
    for (; mantissa_ >= kHighest; ++steps_) mantissa_ /= kStep;
    for (; mantissa_ < 1 / kHighest && mantissa_ > 0; --steps_) mantissa_ *= kStep;
  }

  // The value is mantissa_ * kStep^steps_.
  long double mantissa_ = 0;  // 0, or from 1 / kHighest up to kHighest.
  std::int64_t steps_ = 0;
};

}  // namespace whenabouts
