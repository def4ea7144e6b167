#include "core/envelope/search/route.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "core/base/status_macros.h"

namespace whenabouts::envelope {
namespace {

// The time that passes before the placement with this index, or after the last.
double GapBefore(const Layers& layers, std::size_t layer, const Leg& leg, std::size_t index) {
  const bool first = index == 0;
  const bool last = index == leg.placements.size();
  if ((first && leg.hop->opens) || (last && leg.hop->closes)) return 0;
  const auto [from, to] = layers.CutsAround(layer);
  return (last ? to : leg.placements[index].time) - (first ? from : leg.placements[index - 1].time);
}

// The hop from `node` that places the most of the next stages.
absl::StatusOr<Leg> NextLeg(const Layers& layers, std::size_t layer, std::size_t node,
                            std::span<const Placement> next) {
  const Slice& slice = layers[layer];
  const std::span<const Hop> hops = slice.HopsFrom(node);
  if (slice.type == Slice::Type::kAlone) return Leg{hops.data(), {next.front()}};
  const std::vector<std::uint32_t>& kinds = layers.timeline().kinds;
  for (std::size_t index = hops.size(); index-- > 0;) {
    const Hop& hop = hops[index];
    const std::size_t count = hop.stages.size();
    if (count > next.size() || (count > 0 && next[count - 1].time > slice.end())) continue;
    if (std::ranges::is_permutation(
            hop.stages, next.first(count), {}, [&](std::uint32_t stage) { return kinds[stage]; },
            [&](const Placement& each) { return kinds[each.stage]; })) {
      return Leg{&hop, {next.begin(), next.begin() + static_cast<std::ptrdiff_t>(count)}};
    }
  }
  return absl::InternalError("a timing lies on no path of its timeline");
}

}  // namespace

Beliefs InitialBeliefs(const Problem& problem, StateIndex start) {
  Beliefs beliefs{Block(problem.states(), 0), {0}};
  beliefs.chances.Append(problem.start.In(start).upper);
  return beliefs;
}

void DescribeBeliefs(const Beliefs& beliefs, CacheKey& key) {
  key.Add(beliefs.chances);
  key.Add(beliefs.log_likelihoods);
}

absl::Status PassForward(const Layers& layers, std::size_t layer, const Leg& leg, Reuse reuse,
                         Beliefs& beliefs, const WorkContext& context) {
  const Problem& problem = layers.problem();
  for (std::size_t index = 0;; ++index) {
    WHENABOUTS_TRY(problem.propagator
                       .Advance(Direction::kForward, GapBefore(layers, layer, leg, index), reuse,
                                beliefs.chances, context)
                       .status());
    if (index == leg.placements.size()) return absl::OkStatus();
    for (std::size_t column = 0; column < beliefs.chances.columns(); ++column) {
      const std::span<double> belief = beliefs.chances[column];
      problem.stages[leg.placements[index].stage].Apply(Direction::kForward, belief);
      const double likelihood = std::accumulate(belief.begin(), belief.end(), 0.0);
      beliefs.log_likelihoods[column] += std::log(likelihood);
      for (double& chance : belief) chance = likelihood > 0 ? chance / likelihood : 0;
    }
  }
}

absl::Status PassBackward(const Layers& layers, std::size_t layer, const Leg& leg, Block& values,
                          const WorkContext& context) {
  const Problem& problem = layers.problem();
  for (std::size_t index = leg.placements.size();; --index) {
    WHENABOUTS_TRY(problem.propagator
                       .Advance(Direction::kBackward, GapBefore(layers, layer, leg, index),
                                Reuse::kOnce, values, context)
                       .status());
    if (index == 0) return absl::OkStatus();
    for (std::size_t column = 0; column < values.columns(); ++column) {
      problem.stages[leg.placements[index - 1].stage].Apply(Direction::kBackward, values[column]);
    }
  }
}

absl::StatusOr<Route> Trace(const Layers& layers, const Scenario& scenario,
                            const WorkContext& context) {
  const Problem& problem = layers.problem();
  Route route{scenario.start, {}, InitialBeliefs(problem, scenario.start)};
  const std::vector<Placement> order = problem.InOrder(scenario.timing);
  std::span<const Placement> next = order;
  route.legs.reserve(layers.size());
  for (std::size_t layer = 0, node = 0; layer < layers.size(); ++layer) {
    WHENABOUTS_ASSIGN(const Leg leg, NextLeg(layers, layer, node, next));
    node = route.legs.emplace_back(leg).hop->to;
    next = next.subspan(leg.placements.size());
  }

  const auto reuse = [&](std::size_t layer) {
    const auto at_an_end = [&](const Placement& each) {
      return each.time == layers[layer].start() || each.time == layers[layer].end();
    };
    return std::ranges::all_of(route.legs[layer].placements, at_an_end) ? Reuse::kOften
                                                                        : Reuse::kOnce;
  };
  const ForwardPass<Beliefs, Beliefs> pass{
      .problem = problem,
      .kind = "trace",
      .output_bytes = sizeof(double) * (problem.states() + 2 * Block::kPadding),
      .step = [&](std::size_t layer, Beliefs& belief) -> absl::StatusOr<Beliefs> {
        WHENABOUTS_TRY(
            PassForward(layers, layer, route.legs[layer], reuse(layer), belief, context));
        return belief;
      },
      .describe_state = DescribeBeliefs,
      .describe_stage =
          [&](std::size_t layer, CacheKey& key) {
            const double time = route.legs[layer].placements[0].time;
            layers.Describe(layer, std::array{Cell{{time, time}}}, key);
            key.Add(static_cast<double>(reuse(layer)));
          },
      .is_cacheable = [&](std::size_t layer) { return layers[layer].type == Slice::Type::kAlone; }};
  Beliefs current = route.beliefs;
  route.beliefs.chances.Reserve(layers.size());
  const auto keep = [&](const Beliefs& belief) {
    route.beliefs.chances.Append(belief.chances);
    route.beliefs.log_likelihoods.push_back(belief.log_likelihoods[0]);
  };
  WHENABOUTS_TRY(pass.Run(layers.size() - 1, current, keep, context));
  return route;
}

Scenario ScenarioOf(const Layers& layers, StateIndex start, std::span<const Leg> legs) {
  std::vector<Placement> order;
  order.reserve(layers.problem().stages.size());
  for (const Leg& leg : legs)
    order.insert(order.end(), leg.placements.begin(), leg.placements.end());
  // Legs of different routes may have taken different stages of one kind.
  if (layers.problem().has_overlap) {
    const std::vector<std::uint32_t>& kinds = layers.timeline().kinds;
    std::vector<std::size_t> unused(kinds.size());
    std::iota(unused.begin(), unused.end(), 0);
    for (Placement& each : order) {
      const std::size_t kind = kinds[each.stage];
      while (kinds[unused[kind]] != kind) ++unused[kind];
      each.stage = unused[kind]++;
    }
  }
  return {layers.problem().TimingOf(std::move(order)), start};
}

}  // namespace whenabouts::envelope
