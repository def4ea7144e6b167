#pragma once

#include <cmath>
#include <cstddef>
#include <limits>

#ifdef __FAST_MATH__
#error "The error bounds rely on IEEE 754 arithmetic."
#endif

namespace whenabouts {

inline constexpr double kInfinity = std::numeric_limits<double>::infinity();

// The largest relative error of one operation on doubles, and on long doubles.
inline constexpr double kRoundoff = 0x1p-53;
inline constexpr double kLongRoundoff = 0x1p-64;
static_assert(std::numeric_limits<long double>::digits >= 64);

// More than all that underflow can lose in one component of one product.
inline constexpr double kUnderflow = 1e-300;

// The relative error of `operations` roundings in a row, with room for applying the bound itself.
constexpr double Roundings(std::size_t operations) {
  return 1.01 * static_cast<double>(operations + 4) * kRoundoff;
}

// Bounds the error, relative to the computed result, of a sum of non-negative products whose
// factors' relative errors add up to at most `sum`. It holds for large sums too.
inline double Compound(double sum) {
  const double growth = std::expm1(1.01 * sum + Roundings(0));
  return growth * (1 + growth);
}

// The neighbouring doubles, which enclose the exact result of one operation.
inline double Up(double value) { return std::nextafter(value, kInfinity); }
inline double Down(double value) { return std::nextafter(value, -kInfinity); }

// How far a computed product with a transient matrix is from the exact one. For a column x and a
// column m >= |x| of the same block, each component of x's result is off by at most
//
//     relative * (that component of m's result) + e + kUnderflow,
//
// where the vector e has a norm of at most absolute * norm(m). The result is exactly 0 where no
// path of the chain connects a component to m. The norm is the largest magnitude going backward,
// and the sum of magnitudes going forward.
struct TransientError {
  double relative = 0;
  double absolute = 0;

  // The error of this product followed by `next`. exp(Qt) makes no norm larger, but the computed m
  // that `next` starts from may be a little so.
  TransientError Then(const TransientError& next) const {
    const double both = (relative + next.relative + relative * next.relative) * (1 + Roundings(0));
    return {both, (1 + both) * (absolute + 2 * next.absolute)};
  }
};

}  // namespace whenabouts
