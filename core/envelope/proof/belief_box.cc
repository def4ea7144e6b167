#include "core/envelope/proof/belief_box.h"

#include <algorithm>
#include <cmath>

#include "absl/container/inlined_vector.h"

namespace whenabouts::envelope {
namespace {

struct Offer {
  double value;
  double room;
};

// The value at which filling the most valuable offers first uses up `mass`.
double LastValueTaken(std::span<Offer> offers, double mass) {
  while (offers.size() > 1) {
    const double pivot = offers[offers.size() / 2].value;
    const auto rest = std::ranges::partition(offers, [&](Offer x) { return x.value > pivot; });
    const auto worse = std::ranges::partition(rest, [&](Offer x) { return x.value == pivot; });
    const auto room_in = [](auto begin, auto end) {
      double room = 0;
      for (; begin != end; ++begin) room += begin->room;
      return room;
    };
    const double better_room = room_in(offers.begin(), rest.begin());
    if (better_room >= mass && rest.size() < offers.size()) {
      offers = {offers.begin(), rest.begin()};
      continue;
    }
    mass -= better_room + room_in(rest.begin(), worse.begin());
    if (mass <= 0 || worse.empty()) return pivot;
    offers = {worse.begin(), worse.end()};
  }
  return offers.front().value;
}

}  // namespace

BeliefBox::BeliefBox(Enclosure bounds) : bounds_(std::move(bounds)) {
  for (StateIndex state = 0; state < bounds_.size(); ++state) {
    free_mass_ -= bounds_.lower[state];
    if (bounds_.upper[state] > 0) support_.push_back(state);
  }
}

// For any number p, a distribution's expectation is p plus that of values - p, and the bounds
// limit each term of that. So the choice of p decides only how tight the result is.
double BeliefBox::Maximum(std::span<const double> values, std::span<double> belief) const {
  absl::InlinedVector<Offer, 64> offers(support_.size());
  for (std::size_t index = 0; index < offers.size(); ++index) {
    const StateIndex state = support_[index];
    if (std::isnan(values[state])) return kInfinity;
    offers[index] = {values[state], upper()[state] - lower()[state]};
  }
  const double pivot = LastValueTaken({offers.data(), offers.size()}, free_mass_);

  double gain = 0;
  double loss = 0;
  bool any_above = false;
  for (const StateIndex state : support_) {
    const double excess = values[state] - pivot;
    any_above |= excess > 0;
    gain += upper()[state] * std::max(excess, 0.0);
    loss += lower()[state] * std::max(-excess, 0.0);
  }
  if (!belief.empty()) {
    std::ranges::fill(belief, 0.0);
    double left = 1;
    for (const StateIndex state : support_) {
      left -= belief[state] = values[state] > pivot ? upper()[state] : lower()[state];
    }
    for (const StateIndex state : support_) {
      if (values[state] != pivot) continue;
      const double share = std::clamp(left, 0.0, upper()[state] - lower()[state]);
      belief[state] += share;
      left -= share;
    }
  }
  if (!any_above && loss < kUnderflow) return pivot;
  return pivot + gain - loss + Roundings(support_.size() + 2) * (std::abs(pivot) + gain + loss) +
         kUnderflow;
}

void Intersect(const Enclosure& other, Enclosure& bounds) {
  for (std::size_t state = 0; state < bounds.size(); ++state) {
    const double upper = bounds.upper[state] = std::min(bounds.upper[state], other.upper[state]);
    bounds.lower[state] = std::min(std::max(bounds.lower[state], other.lower[state]), upper);
  }
}

}  // namespace whenabouts::envelope
