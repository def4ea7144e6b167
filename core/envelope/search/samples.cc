#include "core/envelope/search/samples.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/base/status_macros.h"

namespace whenabouts::envelope {
namespace {

// Beliefs for each node, and the numbers that all of them together may take.
constexpr std::size_t kThoroughSpread = 32;
constexpr std::size_t kQuickSpread = 8;
constexpr std::size_t kSpreadInOverlap = 12;
constexpr std::size_t kRoom = 256;
constexpr std::size_t kMinRoom = 2;
constexpr std::size_t kMaxNumbers = 1 << 21;
constexpr double kSameBelief = 1e-11;
// How far from a touching end the limit towards it is sampled, as a share of the interval.
constexpr double kNearEnd = 1e-7;
// A layer with more hops tries one leg for each.
constexpr std::size_t kMostHopsToTryWell = 256;

Timing TimesToTry(const Layers& layers, std::size_t layer, bool thorough) {
  const Slice& slice = layers[layer];
  Timing times = {slice.start(), slice.end()};
  if (thorough || slice.type != Slice::Type::kAlone) {
    const TimeInterval& first = slice.window.front();
    const TimeInterval& last = slice.window.back();
    const auto [from, to] = layers.CutsAround(layer);
    times.insert(times.end(), {first.to, last.from});
    if (slice.type == Slice::Type::kAlone) {
      times.push_back(layers.problem().possible.timing[slice.hops[0].stages[0]]);
    }
    if (from == first.from) times.push_back(std::lerp(first.from, first.to, kNearEnd));
    if (to == last.to) times.push_back(std::lerp(last.to, last.from, kNearEnd));
  }
  std::ranges::sort(times);
  times.erase(std::unique(times.begin(), times.end()), times.end());
  return times;
}

// Several stages go in a few orders: evenly apart, and all but together at either end.
std::vector<Leg> LegsToTry(const Layers& layers, std::size_t layer, const Hop& hop, bool thorough) {
  const Slice& slice = layers[layer];
  const std::size_t count = hop.stages.size();
  const bool few_hops = slice.hops.size() <= kMostHopsToTryWell;
  std::vector<Leg> legs;
  if (count == 1 && few_hops) {
    for (const double time : TimesToTry(layers, layer, thorough))
      legs.push_back({&hop, {{hop.stages[0], time}}});
    return legs;
  }
  const auto add = [&](bool reversed, double from, double to) {
    Leg& leg = legs.emplace_back();
    leg.hop = &hop;
    for (std::size_t index = 0; index < count; ++index) {
      const double share = static_cast<double>(index + 1) / static_cast<double>(count + 1);
      leg.placements.push_back({hop.stages[reversed ? count - 1 - index : index],
                                std::lerp(slice.start(), slice.end(), std::lerp(from, to, share))});
    }
  };
  add(false, 0, 1);
  if (count < 2 || !few_hops) return legs;
  add(true, 0, 1);
  for (const bool reversed : {false, true}) {
    add(reversed, 0, kNearEnd);
    add(reversed, 1 - kNearEnd, 1);
  }
  return legs;
}

// Like Hellinger's distance, it heeds unlikely states, on which later evidence may turn.
double SquaredDistance(std::span<const double> left, std::span<const double> right) {
  double sum = 0;
  for (std::size_t state = 0; state < left.size(); ++state) {
    const double difference = left[state] - right[state];
    sum += difference * difference / (left[state] + right[state] + kUnderflow);
  }
  return sum;
}

// Up to `count` possible beliefs: the likeliest, and then each the farthest from those before.
std::vector<std::size_t> FarApart(const Beliefs& beliefs, std::size_t count) {
  const Vector& logs = beliefs.log_likelihoods;
  Vector distances(logs.size());
  std::ranges::transform(logs, distances.begin(),
                         [](double log) { return std::isfinite(log) ? kInfinity : 0; });
  std::vector<std::size_t> chosen;
  std::size_t next = std::ranges::max_element(logs) - logs.begin();
  constexpr double kSame = kSameBelief * kSameBelief;
  while (chosen.size() < count && !logs.empty() && distances[next] > kSame) {
    const std::span<const double> latest = beliefs.chances[chosen.emplace_back(next)];
    double farthest = 0;
    for (std::size_t other = 0; other < logs.size(); ++other) {
      double& distance = distances[other];
      if (distance <= kSame) continue;
      distance = std::min(distance, SquaredDistance(latest, beliefs.chances[other]));
      if (distance > farthest) {
        farthest = distance;
        next = other;
      }
    }
  }
  return chosen;
}

// Where a belief after a layer has come from.
struct Descent {
  std::size_t hop = 0;
  std::size_t leg = 0;  // Among the hop's legs to try.
  std::size_t parent = 0;
};

// The beliefs at one node after a layer.
struct NextSamples {
  Beliefs beliefs;
  std::vector<Descent> descents;
};

// Replaces the beliefs at each node by up to `count` at each of the next cut.
absl::StatusOr<std::vector<NextSamples>> SpreadThroughLayer(const Layers& layers, std::size_t layer,
                                                            std::size_t count, bool thorough,
                                                            std::vector<Beliefs>& beliefs,
                                                            const WorkContext& context) {
  const Slice& slice = layers[layer];
  const NextSamples none{{Block(layers.problem().states(), 0)}};
  std::vector<NextSamples> reached(slice.nodes_after, none);
  for (std::size_t hop = 0; hop < slice.hops.size() && count > 0; ++hop) {
    const Beliefs& parents = beliefs[slice.hops[hop].from];
    if (parents.log_likelihoods.empty()) continue;
    const std::vector<Leg> legs = LegsToTry(layers, layer, slice.hops[hop], thorough);
    NextSamples& next = reached[slice.hops[hop].to];
    for (std::size_t leg = 0; leg < legs.size(); ++leg) {
      WHENABOUTS_TRY(context.Check());
      Beliefs moved = parents;
      WHENABOUTS_TRY(PassForward(layers, layer, legs[leg], Reuse::kOften, moved, context));
      next.beliefs.chances.Append(moved.chances);
      for (std::size_t parent = 0; parent < moved.log_likelihoods.size(); ++parent) {
        next.beliefs.log_likelihoods.push_back(moved.log_likelihoods[parent]);
        next.descents.push_back({hop, leg, parent});
      }
    }
  }
  beliefs.clear();
  for (NextSamples& all : reached) {
    NextSamples chosen = none;
    for (const std::size_t index : FarApart(all.beliefs, count)) {
      chosen.beliefs.chances.Append(all.beliefs.chances[index]);
      chosen.beliefs.log_likelihoods.push_back(all.beliefs.log_likelihoods[index]);
      chosen.descents.push_back(all.descents[index]);
    }
    beliefs.push_back(chosen.beliefs);
    all = std::move(chosen);
  }
  return reached;
}

// The possible one first, and then others from all over the list.
std::vector<StateIndex> StartsToTry(const Problem& problem, std::size_t count) {
  std::vector<StateIndex> starts = {problem.possible.start};
  if (!problem.start.is_choice) return starts;
  const Vector& allowed = problem.start.chances.upper;
  const std::size_t stride = std::ranges::count(allowed, 1.0) / std::max<std::size_t>(count, 1) + 1;
  for (StateIndex state = 0, seen = 0; state < allowed.size(); ++state) {
    if (allowed[state] > 0 && state != starts[0] && seen++ % stride == 0) starts.push_back(state);
  }
  return starts;
}

}  // namespace

LegTree::Link LegTree::Add(Link parent, Leg leg) {
  links_.emplace_back(parent, std::move(leg));
  return static_cast<Link>(links_.size());
}

std::vector<Leg> LegTree::Path(Link link) const {
  std::vector<Leg> legs;
  for (; link != kRoot; link = links_[link - 1].first) legs.push_back(links_[link - 1].second);
  return legs;
}

absl::StatusOr<Samples> Samples::Spread(const Layers& layers, bool thorough,
                                        const WorkContext& context) {
  const Problem& problem = layers.problem();
  std::size_t nodes = 0;
  for (std::size_t layer = 0; layer < layers.size(); ++layer) nodes += layers.NodesBefore(layer);
  const std::size_t affordable = kMaxNumbers / (nodes * (problem.states() + Block::kPadding));
  const std::size_t count = std::min(affordable, thorough ? kThoroughSpread : kQuickSpread);

  Samples samples;
  samples.room_ = std::clamp(affordable, kMinRoom, kRoom);
  AtNode first{{Block(problem.states(), 0)}};
  for (const StateIndex start : StartsToTry(problem, 2 * count)) {
    first.beliefs.chances.Append(InitialBeliefs(problem, start).chances);
    first.beliefs.log_likelihoods.push_back(0);
    first.histories.push_back({start});
  }
  first.permanent = first.histories.size();
  std::vector<Beliefs> current = {first.beliefs};
  samples.cuts_.push_back({std::move(first)});

  const auto is_alone = [&](std::size_t layer) {
    return layers[layer].type == Slice::Type::kAlone;
  };
  const ForwardPass<std::vector<Beliefs>, std::vector<NextSamples>> pass{
      .problem = problem,
      .kind = "samples",
      .output_bytes = count * sizeof(double) * (problem.states() + 2 * Block::kPadding),
      .step =
          [&](std::size_t layer, std::vector<Beliefs>& beliefs) {
            const std::size_t wanted = is_alone(layer) ? count : std::min(count, kSpreadInOverlap);
            return SpreadThroughLayer(layers, layer, wanted, thorough, beliefs, context);
          },
      .describe_state = [](const auto& beliefs,
                           CacheKey& key) { DescribeBeliefs(beliefs[0], key); },
      .describe_stage =
          [&](std::size_t layer, CacheKey& key) {
            std::vector<Cell> points;
            for (const double time : TimesToTry(layers, layer, thorough))
              points.push_back({{time, time}});
            layers.Describe(layer, points, key);
            key.Add(static_cast<double>(count));
          },
      .is_cacheable = is_alone};
  const auto keep = [&](const std::vector<NextSamples>& spread) {
    const std::size_t layer = samples.cuts_.size() - 1;
    std::vector<AtNode> cut;
    std::vector<Leg> legs;
    for (const auto& [beliefs, descents] : spread) {
      AtNode& node = cut.emplace_back(AtNode{beliefs, {}, descents.size()});
      node.histories.reserve(node.permanent);
      for (const Descent& descent : descents) {
        const Hop& hop = layers[layer].hops[descent.hop];
        if (legs.empty() || legs[0].hop != &hop) legs = LegsToTry(layers, layer, hop, thorough);
        const History& parent = samples.cuts_[layer][hop.from].histories[descent.parent];
        node.histories.push_back({parent.start, samples.legs_.Add(parent.legs, legs[descent.leg])});
      }
    }
    samples.cuts_.push_back(std::move(cut));
  };
  WHENABOUTS_TRY(pass.Run(layers.size() - 1, current, keep, context));
  return samples;
}

Route Samples::RouteTo(std::size_t layer, std::size_t node, std::size_t sample) const {
  const History& history = cuts_[layer][node].histories[sample];
  Route route{history.start, legs_.Path(history.legs)};
  std::ranges::reverse(route.legs);
  return route;
}

bool Samples::Add(const Route& route) {
  bool any_new = false;
  History history{route.start};
  for (std::size_t cut = 0; cut < cuts_.size(); ++cut) {
    any_new |= Insert(cuts_[cut][route.legs[cut].hop->from], route.beliefs.chances[cut],
                      route.beliefs.log_likelihoods[cut], cut == 0 ? nullptr : &route.legs[cut - 1],
                      history);
  }
  return any_new;
}

absl::Status Samples::AddMissing(const Layers& layers, const std::vector<MissingSample>& missing,
                                 const WorkContext& context) {
  for (const auto& [layer, sample, leg] : missing) {
    const AtNode& before = cuts_[layer][leg.hop->from];
    Beliefs belief{before.beliefs.chances.Columns(sample, 1),
                   {before.beliefs.log_likelihoods[sample]}};
    WHENABOUTS_TRY(PassForward(layers, layer, leg, Reuse::kOnce, belief, context));
    History history = before.histories[sample];
    Insert(cuts_[layer + 1][leg.hop->to], belief.chances[0], belief.log_likelihoods[0], &leg,
           history);
  }
  return absl::OkStatus();
}

bool Samples::Insert(AtNode& node, std::span<const double> belief, double log_likelihood,
                     const Leg* leg, History& history) {
  if (!std::isfinite(log_likelihood)) return false;
  Beliefs& beliefs = node.beliefs;
  for (std::size_t slot = 0; slot < node.histories.size(); ++slot) {
    if (std::abs(beliefs.log_likelihoods[slot] - log_likelihood) > kSameBelief ||
        SquaredDistance(beliefs.chances[slot], belief) > kSameBelief * kSameBelief) {
      continue;
    }
    history = node.histories[slot];
    return false;
  }
  if (leg != nullptr) history.legs = legs_.Add(history.legs, *leg);
  const std::size_t slot = node.permanent + node.added++ % room_;
  if (slot == node.histories.size()) {
    beliefs.chances.Append(belief);
    beliefs.log_likelihoods.push_back(log_likelihood);
    node.histories.push_back(history);
  } else {
    std::ranges::copy(belief, beliefs.chances[slot].begin());
    beliefs.log_likelihoods[slot] = log_likelihood;
    node.histories[slot] = history;
  }
  return true;
}

}  // namespace whenabouts::envelope
