#include "core/envelope/proof/pairs.h"

namespace whenabouts::envelope {
namespace {

void ApplyChances(std::span<const double> chances, Block& pairs) {
  for (std::size_t pair = 0; pair < PairCount(pairs); ++pair) {
    const std::span<double> values = pairs[2 * pair];
    const std::span<double> magnitudes = pairs[2 * pair + 1];
    for (std::size_t state = 0; state < chances.size(); ++state) {
      const double least = chances[state] > 0 && magnitudes[state] > 0 ? kSmallestMagnitude : 0;
      values[state] *= chances[state];
      magnitudes[state] = std::max(magnitudes[state] * chances[state], least);
    }
  }
  Raise(Roundings(1), pairs);
}

void ApplyMove(const Move& move, Direction direction, Block& pairs) {
  for (std::size_t pair = 0; pair < PairCount(pairs); ++pair) {
    const std::span<double> magnitudes = pairs[2 * pair + 1];
    const StateSet reached = move.Reach(direction, SupportOf(magnitudes));
    move.Multiply(direction, pairs[2 * pair]);
    move.Multiply(direction, magnitudes);
    for (std::size_t state = 0; state < reached.size(); ++state) {
      magnitudes[state] = std::max(magnitudes[state], kSmallestMagnitude * reached[state]);
    }
  }
  Raise(move.error(direction), pairs);
}

void MultiplyByPowerOfTwo(double factor, Block& pairs) {
  for (std::size_t pair = 0; pair < PairCount(pairs); ++pair) {
    for (double& value : pairs[2 * pair]) value *= factor;
    for (double& size : pairs[2 * pair + 1])
      size = size > 0 ? std::max(size * factor, kSmallestMagnitude) : 0;
  }
  Raise(Roundings(0), pairs);
}

}  // namespace

void Raise(double relative, Block& pairs) {
  for (std::size_t pair = 0; pair < PairCount(pairs); ++pair) {
    double* __restrict values = pairs[2 * pair].data();
    double* __restrict magnitudes = pairs[2 * pair + 1].data();
    for (std::size_t state = 0; state < pairs.stride(); ++state) {
      Raise(relative, values[state], magnitudes[state]);
    }
  }
}

double Observe(std::span<const double> chances, std::span<const std::shared_ptr<const Move>> moves,
               Direction direction, Block& pairs) {
  const bool forward = direction == Direction::kForward;
  if (forward) ApplyChances(chances, pairs);
  double error = 0;
  for (std::size_t index = 0; index < moves.size(); ++index) {
    const Move& move = *moves[forward ? index : moves.size() - 1 - index];
    ApplyMove(move, direction, pairs);
    error += move.error(direction);
  }
  if (!forward) ApplyChances(chances, pairs);
  return error;
}

void Scale(std::int64_t exponent, Block& pairs) {
  // What underflows is far less than the allowance on the smallest magnitude.
  MultiplyByPowerOfTwo(std::ldexp(1.0, static_cast<int>(std::max<std::int64_t>(exponent, -2000))),
                       pairs);
}

int Rescale(Block& pairs) {
  double largest = 0;
  for (std::size_t pair = 0; pair < PairCount(pairs); ++pair) {
    largest = std::max(largest, std::ranges::max(pairs[2 * pair + 1]));
  }
  if (largest == 0) return 0;
  const int exponent = std::ilogb(largest);
  MultiplyByPowerOfTwo(std::ldexp(1.0, -exponent), pairs);
  return exponent;
}

absl::StatusOr<double> AdvancePairs(const Propagator& propagator, Direction direction,
                                    double duration, Block& pairs, const WorkContext& context) {
  if (propagator.IsIdentity(duration)) return 0.0;
  const Block input = pairs;
  WHENABOUTS_ASSIGN(const TransientError error,
                    propagator.Advance(direction, duration, Reuse::kOften, pairs, context));
  for (std::size_t pair = 0; pair < PairCount(pairs); ++pair) {
    const StateSet closure = propagator.chain().Closure(direction, input[2 * pair + 1]);
    const double absolute = 2 * error.absolute * Norm(direction, input[2 * pair + 1]);
    const std::span<double> values = pairs[2 * pair];
    const std::span<double> magnitudes = pairs[2 * pair + 1];
    for (std::size_t state = 0; state < closure.size(); ++state) {
      values[state] += absolute * closure[state];
      magnitudes[state] = std::max(magnitudes[state], kSmallestMagnitude * closure[state]);
    }
  }
  const double relative = error.relative + Roundings(1);
  Raise(relative, pairs);
  return relative;
}

}  // namespace whenabouts::envelope
