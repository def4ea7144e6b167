#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "core/base/work_context.h"
#include "core/envelope/search/route.h"

// Beliefs that real scenarios produce. They only guide the search: no bound depends on them.
namespace whenabouts::envelope {

// Partial routes that share their beginnings, or their ends. Not thread-safe.
class LegTree {
 public:
  using Link = std::uint32_t;
  static constexpr Link kRoot = 0;

  Link Add(Link parent, Leg leg);
  // The legs from `link` to the root.
  std::vector<Leg> Path(Link link) const;

 private:
  std::vector<std::pair<Link, Leg>> links_;  // Link i is entry i - 1.
};

// A belief that a sweep found the samples to lack: the one that a sample at the start of `layer`
// leads to by `leg`.
struct MissingSample {
  std::size_t layer = 0;
  std::size_t sample = 0;
  Leg leg;
};

// For each node at the start of each layer, some beliefs and the scenarios behind them. A plain
// value, for one set of layers.
class Samples {
 public:
  // Starts from beliefs that lie far apart. Unless it is `thorough` they are few, and from the
  // ends of the windows only.
  static absl::StatusOr<Samples> Spread(const Layers& layers, bool thorough,
                                        const WorkContext& context);

  const Beliefs& At(std::size_t layer, std::size_t node) const {
    return cuts_[layer][node].beliefs;
  }
  // The sample's start, and its legs before `layer`.
  Route RouteTo(std::size_t layer, std::size_t node, std::size_t sample) const;

  // Adds the route's beliefs, in place of the oldest added ones if there is no room. Returns
  // whether any was new.
  bool Add(const Route& route);
  // The same for missing samples, which come in descending order of their layers.
  absl::Status AddMissing(const Layers& layers, const std::vector<MissingSample>& missing,
                          const WorkContext& context);

 private:
  struct History {
    StateIndex start = 0;
    LegTree::Link legs = LegTree::kRoot;
  };
  struct AtNode {
    Beliefs beliefs;
    std::vector<History> histories;
    std::size_t permanent = 0;
    std::size_t added = 0;
  };

  // Extends `history` by `leg`, which is null at the first cut. Returns whether the belief was new.
  bool Insert(AtNode& node, std::span<const double> belief, double log_likelihood, const Leg* leg,
              History& history);

  std::vector<std::vector<AtNode>> cuts_;
  LegTree legs_;
  std::size_t room_ = 0;  // For added beliefs, at each node.
};

}  // namespace whenabouts::envelope
