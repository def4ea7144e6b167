#include "core/weights/weights.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_format.h"
#include "core/weights/unbounded.h"

namespace whenabouts {
namespace {

Enclosure Indicator(const StateSet& set) { return Enclosure::Exactly({set.begin(), set.end()}); }

// An average stays inside the range of what it averages.
absl::Status Average(const Propagator& propagator, double duration, Enclosure& values,
                     const WorkContext& context) {
  const double least = std::ranges::min(values.lower);
  const double most = std::ranges::max(values.upper);
  WHENABOUTS_TRY(
      Advance(propagator, Direction::kBackward, duration, Reuse::kOnce, values, context));
  for (double& value : values.lower) value = std::max(value, least);
  for (double& value : values.upper) value = std::min(value, most);
  return absl::OkStatus();
}

// Averages `values` over the chain that stops in `absorbing`.
absl::Status AverageUntil(const Ctmc& chain, const StateSet& absorbing, double duration,
                          double tail, Enclosure& values, const WorkContext& context) {
  if (duration == 0) return absl::OkStatus();
  const Enclosure before = values;
  WHENABOUTS_ASSIGN(const JumpChain stopped, JumpChain::Create(chain.rates, absorbing, context));
  WHENABOUTS_TRY(Average(Propagator(stopped, nullptr, tail), duration, values, context));
  for (std::size_t state = 0; state < chain.states(); ++state) {
    if (absorbing[state] == 0) continue;
    values.lower[state] = before.lower[state];
    values.upper[state] = before.upper[state];
  }
  return absl::OkStatus();
}

absl::StatusOr<Enclosure> Until(const Property& property, const Ctmc& chain, double tail,
                                const WorkContext& context) {
  const StateSet left = Complement(property.stay);
  Enclosure values = Indicator(property.goal);
  if (std::isinf(property.to)) {
    WHENABOUTS_ASSIGN(values, ChanceToReach(chain, property.stay, property.goal, context));
  } else {
    StateSet settled = left;
    for (std::size_t state = 0; state < chain.states(); ++state) {
      settled[state] |= property.goal[state];
    }
    WHENABOUTS_TRY(
        AverageUntil(chain, settled, property.to - property.from, tail, values, context));
  }
  if (property.from > 0) {
    values.Multiply(Indicator(property.stay).lower);
    WHENABOUTS_TRY(AverageUntil(chain, left, property.from, tail, values, context));
  }
  return values;
}

// Not as 1 - P(F !stay), which would lose a small chance to cancellation.
absl::StatusOr<Enclosure> Globally(const Property& property, const Ctmc& chain,
                                   const Propagator& propagator, const WorkContext& context) {
  Enclosure values = Indicator(property.stay);
  if (std::isinf(property.to)) {
    WHENABOUTS_ASSIGN(values, ChanceToStay(chain, property.stay, context));
  } else {
    WHENABOUTS_TRY(AverageUntil(chain, Complement(property.stay), property.to - property.from,
                                propagator.tail(), values, context));
  }
  WHENABOUTS_TRY(Average(propagator, property.from, values, context));
  return values;
}

// The mean of exp(Qs) values over s in [0, duration], for at most one expected jump. The weight of
// U^k is the chance of more than k jumps, divided by their mean.
absl::StatusOr<Enclosure> ShortTimeAverage(const Propagator& propagator, const Vector& values,
                                           double duration, const WorkContext& context) {
  const JumpChain& chain = propagator.chain();
  const long double mean = static_cast<long double>(chain.rate()) * duration;
  std::vector<long double> terms = {std::exp(-mean)};
  while (terms.back() > propagator.tail() / 8 || terms.size() < 3) {
    terms.push_back(terms.back() * mean / static_cast<long double>(terms.size() + 1));
  }
  Vector weights(terms.size());
  long double sum = 0;
  for (std::size_t count = terms.size(); count-- > 0;) {
    weights[count] = static_cast<double>(sum += terms[count]);
  }
  // Later terms shrink by 1/4 or faster, and term j belongs to j + 1 weights.
  const auto size = static_cast<double>(terms.size());
  const TransientError error = {
      Compound(size * (chain.step_error(Direction::kBackward) + 4 * kRoundoff)),
      size * static_cast<double>(terms.back()) + kUnderflow};

  Block block(values.size(), 0);
  block.Append(values);
  WHENABOUTS_TRY(chain.Mix(Direction::kBackward, 0, weights, block, context));
  Enclosure average = Enclosure::Exactly({block[0].begin(), block[0].end()});
  BoundFromBelow(Direction::kBackward, error, values, average.lower);
  BoundFromAbove(chain, Direction::kBackward, error, values, average.upper);
  return average;
}

// Doubles the time again and again, so that stiff chains profit from dense matrices.
absl::StatusOr<Enclosure> Accumulated(const Propagator& propagator, const Vector& rates,
                                      double horizon, const WorkContext& context) {
  WHENABOUTS_TRY(propagator.CheckDuration(horizon));
  const double jumps = propagator.chain().rate() * horizon;
  const int doublings = jumps < 1 ? 0 : std::ilogb(jumps) + 1;
  WHENABOUTS_ASSIGN(Enclosure average,
                    ShortTimeAverage(propagator, rates, std::ldexp(horizon, -doublings), context));
  for (int left = doublings; left > 0; --left) {
    Enclosure later = average;
    WHENABOUTS_TRY(Average(propagator, std::ldexp(horizon, -left), later, context));
    for (std::size_t state = 0; state < rates.size(); ++state) {
      average.lower[state] = (average.lower[state] + later.lower[state]) / 2;
      average.upper[state] = (average.upper[state] + later.upper[state]) / 2;
    }
    average.Widen(kRoundoff);
  }
  average.Multiply(Vector(rates.size(), horizon));
  return average;
}

absl::StatusOr<Enclosure> WeightsByKind(const Property& property, const Ctmc& chain,
                                        const Propagator& propagator, const WorkContext& context) {
  switch (property.kind) {
    case Property::Kind::kUntil:
      return Until(property, chain, propagator.tail(), context);
    case Property::Kind::kGlobally:
      return Globally(property, chain, propagator, context);
    case Property::Kind::kAccumulated:
      return Accumulated(propagator, property.values, property.to, context);
    case Property::Kind::kAccumulatedUntil:
      return RewardToReach(chain, property.values, property.goal, context);
    case Property::Kind::kValueAt:
      break;
  }
  Enclosure values = Enclosure::Exactly(property.values);
  WHENABOUTS_TRY(Average(propagator, property.to, values, context));
  return values;
}

// The nearest double to the product, on the side that `sign` gives. Neither factor is negative.
double ProductTowards(double sign, double left, double right) {
  if (left == 0 || right == 0) return 0;
  const double product = left * right;
  // Near underflow the remainder is no longer exact.
  if (product > 1e-280 && sign * std::fma(left, right, -product) <= 0) return product;
  return sign > 0 ? Up(product) : std::max(Down(product), 0.0);
}

}  // namespace

WeightLimits LimitsOfWeights(const Property& property) {
  using Kind = Property::Kind;
  if (property.kind == Kind::kUntil || property.kind == Kind::kGlobally) return {0, 1};
  if (property.kind == Kind::kAccumulatedUntil) return {0, kInfinity};
  const auto [least, most] = std::ranges::minmax(property.values);
  if (property.kind == Kind::kValueAt) return {least, most};
  return {ProductTowards(-1, least, property.to), ProductTowards(1, most, property.to)};
}

absl::StatusOr<Enclosure> ComputeWeights(const Property& property, const Ctmc& chain,
                                         const Propagator& propagator, const WorkContext& context) {
  if (std::ranges::any_of(property.values, [](double value) { return value > kLargestWeight; })) {
    return absl::ResourceExhaustedError("property: a value or reward is above the limit of 1e150");
  }
  WHENABOUTS_ASSIGN(Enclosure weights, WeightsByKind(property, chain, propagator, context));
  const auto [least, most] = LimitsOfWeights(property);
  for (double& value : weights.lower) value = std::max(value, least);
  for (double& value : weights.upper) value = std::min(value, most);
  return weights;
}

absl::StatusOr<Property> WithHorizon(Property property, double horizon) {
  if (property.kind == Property::Kind::kAccumulatedUntil) {
    return absl::InvalidArgumentError(
        "horizons: a mean time or reward until a goal has no time bound to replace");
  }
  using Bound = Property::TimeBound;
  const Bound bound = property.time_bound;
  // At 0 a strict bound differs from the other kind, and the parser refuses it too.
  if (horizon == 0 && bound == Bound::kBefore) {
    return absl::InvalidArgumentError("horizons: no time is before 0; write the bound with <=");
  }
  if (horizon == 0 && bound == Bound::kAfter && property.kind == Property::Kind::kUntil &&
      std::ranges::count(property.stay, 0) > 0) {
    return absl::InvalidArgumentError("horizons: U>0 is not supported; write the bound with >=");
  }
  const bool is_start = bound == Bound::kFrom || bound == Bound::kAfter;
  if (is_start || bound == Bound::kAt) property.from = horizon;
  if (!is_start) property.to = horizon;
  if (property.to < property.from) {
    return absl::InvalidArgumentError(
        absl::StrFormat("horizons: %g lies before the start of the property's time interval, %g",
                        horizon, property.from));
  }
  return property;
}

}  // namespace whenabouts
