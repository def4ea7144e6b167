#include "core/envelope/proof/forward/shares.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace whenabouts::envelope {

// A share is at most r if (1 - r) times its own upper part is at most r times the others' lower
// parts, in every control; and likewise from below.
void Shares::Add(std::span<const double> upper, std::span<const double> negated_lower) {
  double least = 0;
  double most = 0;
  double size = 0;
  for (std::size_t state = 0; state < upper.size(); ++state) {
    least -= negated_lower[state];
    most += upper[state];
    size += std::abs(upper[state]) + std::abs(negated_lower[state]);
  }
  if (size == 0) return;
  const double error = Roundings(upper.size() + 4) * size;
  for (std::size_t state = 0; state < upper.size(); ++state) {
    const double high = std::max(upper[state], 0.0);
    const double low = -negated_lower[state];
    const double others_low = least - low - error;
    const double others_high = std::max(most - upper[state] + error, 0.0);
    reached_[state] |= high > 0 ? 1 : 0;
    bounds_.upper[state] =
        std::max(bounds_.upper[state], others_low > 0 ? high / (high + others_low) : 1);
    bounds_.lower[state] = std::min(bounds_.lower[state], low > 0 ? low / (low + others_high) : 0);
  }
}

Enclosure Shares::Bounds() && {
  for (std::size_t state = 0; state < reached_.size(); ++state) {
    bounds_.upper[state] = reached_[state] != 0 ? std::max(bounds_.upper[state], kUnderflow) : 0;
  }
  bounds_.Widen(Roundings(4));
  return std::move(bounds_);
}

}  // namespace whenabouts::envelope
