#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "absl/container/inlined_vector.h"
#include "absl/status/statusor.h"
#include "core/envelope/proof/layers.h"

// Follows one scenario through the layers, without error bounds. The types are plain values, and
// the functions are thread-safe.
namespace whenabouts::envelope {

// A way through one layer. The hop belongs to the layers.
struct Leg {
  const Hop* hop = nullptr;
  absl::InlinedVector<Placement, 1> placements;  // In the order of time.
};

// Beliefs as columns, with the logarithms of their likelihoods. An impossible belief is all zeros.
struct Beliefs {
  Block chances;
  Vector log_likelihoods;
};

struct Route {
  StateIndex start = 0;
  std::vector<Leg> legs;  // By layer.
  Beliefs beliefs;        // Column i is that at the start of layer i.
};

absl::StatusOr<Route> Trace(const Layers& layers, const Scenario& scenario,
                            const WorkContext& context);
Scenario ScenarioOf(const Layers& layers, StateIndex start, std::span<const Leg> legs);

Beliefs InitialBeliefs(const Problem& problem, StateIndex start);
void DescribeBeliefs(const Beliefs& beliefs, CacheKey& key);

// Takes `beliefs` from the start of the layer to its end.
absl::Status PassForward(const Layers& layers, std::size_t layer, const Leg& leg, Reuse reuse,
                         Beliefs& beliefs, const WorkContext& context);
// Takes columns of values from the end of the layer to its start.
absl::Status PassBackward(const Layers& layers, std::size_t layer, const Leg& leg, Block& values,
                          const WorkContext& context);

}  // namespace whenabouts::envelope
