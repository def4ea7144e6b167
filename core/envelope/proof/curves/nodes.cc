#include "core/envelope/proof/curves/nodes.h"

#include <cmath>
#include <cstdint>
#include <vector>

#include "core/envelope/proof/curves/flow.h"

namespace whenabouts::envelope {
namespace {

using Sixteenths = std::vector<std::int64_t>;
constexpr std::int64_t kWhole = 16;

// The product of the distances from `at` to all nodes but two, which may be the same.
std::int64_t DistancesBut(const Sixteenths& nodes, std::int64_t at, std::size_t one,
                          std::size_t other) {
  std::int64_t product = 1;
  for (std::size_t node = 0; node < nodes.size(); ++node) {
    if (node != one && node != other) product *= at - nodes[node];
  }
  return product;
}

// The product of 16 s - x over the other nodes x, by powers of s / (1 - s).
Sixteenths NumeratorOf(const Sixteenths& nodes, std::size_t own) {
  Sixteenths terms = {1};
  for (std::size_t node = 0; node < nodes.size(); ++node) {
    if (node == own) continue;
    terms.push_back(0);
    for (std::size_t power = terms.size(); power-- > 0;) {
      terms[power] *= -nodes[node];
      if (power > 0) terms[power] += (kWhole - nodes[node]) * terms[power - 1];
    }
  }
  return terms;
}

// All sums are of integers, so that only the last division rounds.
Nodes MakeNodes(const Sixteenths& nodes, double overshoot) {
  const std::size_t count = nodes.size();
  Nodes made{.to_controls = Block(count, count), .to_slopes = Block(count, count)};
  // Inside [0, 1], the product of the distances to the inner nodes is largest at the ends.
  made.error_per_derivative = std::abs(static_cast<double>(DistancesBut(nodes, 0, 0, count - 1))) /
                              std::pow(kWhole, count - 2) /
                              std::tgamma(static_cast<double>(count + 1));
  made.overshoot = overshoot;
  for (std::size_t own = 0; own < count; ++own) {
    made.positions.push_back(static_cast<double>(nodes[own]) / kWhole);
    const auto scale = static_cast<long double>(DistancesBut(nodes, nodes[own], own, own));
    const Sixteenths terms = NumeratorOf(nodes, own);
    for (std::size_t index = 0; index < count; ++index) {
      made.to_controls[index][own] = static_cast<double>(static_cast<long double>(terms[index]) /
                                                         (scale * Binomial(count - 1, index)));
      std::int64_t slope = 0;
      for (std::size_t other = 0; other < count; ++other) {
        if (other != own) slope += kWhole * DistancesBut(nodes, nodes[index], own, other);
      }
      made.to_slopes[index][own] = static_cast<double>(static_cast<long double>(slope) / scale);
    }
  }
  return made;
}

}  // namespace

const Nodes& NodesOfDegree(std::size_t degree) {
  static const auto* const low = new Nodes(MakeNodes({0, 4, 12, 16}, 1.7));
  static const auto* const high = new Nodes(MakeNodes({0, 1, 3, 6, 10, 13, 15, 16}, 2.6));
  return degree == kLowDegree ? *low : *high;
}

}  // namespace whenabouts::envelope
