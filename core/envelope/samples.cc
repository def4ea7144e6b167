#include "core/envelope/samples.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace whenabouts {
namespace {

// Beliefs for each layer, and the numbers that all of them together may take.
constexpr std::size_t kSpreadOfSmallModel = 32;
constexpr std::size_t kSpreadOfLargeModel = 8;
constexpr std::size_t kRoom = 256;
constexpr std::size_t kMinRoom = 2;
constexpr std::size_t kMaxNumbers = 1 << 21;
constexpr double kSameBelief = 1e-11;
// How far from a touching end the limit towards it is sampled, as a share of the interval.
constexpr double kNearEnd = 1e-7;

// Takes `beliefs` through the layer, with its observation made at `time`.
absl::Status Pass(const Layers& layers, std::size_t layer, double time, Reuse reuse,
                  Beliefs& beliefs, const WorkContext& context) {
  const Passage passage = layers.PassageOf(layer, {{time, time}});
  const auto advance = [&](double duration) {
    return layers.problem()
        .propagator.Advance(Direction::kForward, duration, reuse, beliefs.chances, context)
        .status();
  };
  WHENABOUTS_TRY(advance(passage.before));
  for (std::size_t column = 0; column < beliefs.chances.columns(); ++column) {
    const std::span<double> belief = beliefs.chances[column];
    std::ranges::transform(belief, passage.chances, belief.begin(), std::multiplies<>());
    const double likelihood = std::accumulate(belief.begin(), belief.end(), 0.0);
    beliefs.log_likelihoods[column] += std::log(likelihood);
    for (double& chance : belief) chance = likelihood > 0 ? chance / likelihood : 0;
  }
  return advance(passage.after.value_or(0));
}

Beliefs InitialBeliefs(const Problem& problem) {
  Beliefs beliefs{Block(problem.states(), 0), {0}};
  beliefs.chances.Append(problem.initial.upper);
  return beliefs;
}

Timing TimesToTry(const Layers& layers, std::size_t layer) {
  const Stage& stage = layers.problem().stages[layer];
  Timing times = {stage.start(), stage.end()};
  if (layers.is_small()) {
    const TimeInterval& first = stage.window.front();
    const TimeInterval& last = stage.window.back();
    times.insert(times.end(), {first.to, last.from, layers.problem().possible_timing[layer]});
    const Passage whole = layers.PassageOf(layer, {{stage.start(), stage.end()}});
    if (whole.before == 0) times.push_back(std::lerp(first.from, first.to, kNearEnd));
    if (whole.after == 0.0) times.push_back(std::lerp(last.to, last.from, kNearEnd));
  }
  std::ranges::sort(times);
  times.erase(std::unique(times.begin(), times.end()), times.end());
  return times;
}

// Like Hellinger's distance, it heeds unlikely states, on which later evidence may turn.
double Distance(std::span<const double> left, std::span<const double> right) {
  double sum = 0;
  for (std::size_t state = 0; state < left.size(); ++state) {
    const double difference = left[state] - right[state];
    sum += difference * difference / (left[state] + right[state] + kUnderflow);
  }
  return std::sqrt(sum);
}

// Up to `count` possible beliefs: the likeliest, and then each the farthest from those before.
std::vector<std::size_t> FarApart(const Beliefs& beliefs, std::size_t count) {
  const Vector& logs = beliefs.log_likelihoods;
  Vector distances(logs.size());
  std::ranges::transform(logs, distances.begin(),
                         [](double log) { return std::isfinite(log) ? kInfinity : 0; });
  std::vector<std::size_t> chosen;
  std::size_t next = std::ranges::max_element(logs) - logs.begin();
  while (chosen.size() < count && !logs.empty() && distances[next] > kSameBelief) {
    chosen.push_back(next);
    for (std::size_t other = 0; other < logs.size(); ++other) {
      distances[other] =
          std::min(distances[other], Distance(beliefs.chances[next], beliefs.chances[other]));
    }
    next = std::ranges::max_element(distances) - distances.begin();
  }
  return chosen;
}

void DescribeBeliefs(const Beliefs& beliefs, Inputs& inputs) {
  inputs.Add(beliefs.chances);
  inputs.Add(beliefs.log_likelihoods);
}

// The beliefs after a layer. Each has come from one before it, by one of the times to try.
struct Offspring {
  Beliefs beliefs;
  std::vector<std::pair<std::size_t, std::size_t>> parents_and_times;
};

// Replaces `beliefs` by up to `count` that follow from them.
absl::StatusOr<Offspring> Breed(const Layers& layers, std::size_t layer, std::size_t count,
                                Beliefs& beliefs, const WorkContext& context) {
  const std::size_t states = layers.problem().states();
  const std::size_t parents = beliefs.chances.columns();
  Beliefs reached{Block(states, 0)};
  for (const double time : count == 0 ? Timing{} : TimesToTry(layers, layer)) {
    Beliefs moved = beliefs;
    WHENABOUTS_TRY(Pass(layers, layer, time, Reuse::kOften, moved, context));
    reached.chances.Append(moved.chances);
    reached.log_likelihoods.insert(reached.log_likelihoods.end(), moved.log_likelihoods.begin(),
                                   moved.log_likelihoods.end());
  }
  Offspring next{{Block(states, 0)}};
  for (const std::size_t index : FarApart(reached, count)) {
    next.beliefs.chances.Append(reached.chances[index]);
    next.beliefs.log_likelihoods.push_back(reached.log_likelihoods[index]);
    next.parents_and_times.emplace_back(index % parents, index / parents);
  }
  beliefs = next.beliefs;
  return next;
}

}  // namespace

TimingTree::Node TimingTree::Add(Node parent, double time) {
  links_.push_back({parent, time});
  return static_cast<Node>(links_.size() - 1);
}

Timing TimingTree::Path(Node node) const {
  Timing times;
  for (; node != kRoot; node = links_[node].parent) times.push_back(links_[node].time);
  return times;
}

absl::StatusOr<Beliefs> Trace(const Layers& layers, const Timing& timing,
                              const WorkContext& context) {
  const auto reuse = [&](std::size_t layer) {
    const Stage& stage = layers.problem().stages[layer];
    return timing[layer] == stage.start() || timing[layer] == stage.end() ? Reuse::kOften
                                                                          : Reuse::kOnce;
  };
  const ForwardPass<Beliefs, Beliefs> pass{
      .problem = layers.problem(),
      .kind = "trace",
      .output_bytes = sizeof(double) * (layers.problem().states() + 2 * Block::kPadding),
      .step = [&](std::size_t layer, Beliefs& belief) -> absl::StatusOr<Beliefs> {
        WHENABOUTS_TRY(Pass(layers, layer, timing[layer], reuse(layer), belief, context));
        return belief;
      },
      .describe_state = DescribeBeliefs,
      .describe_stage =
          [&](std::size_t layer, Inputs& inputs) {
            layers.Describe(layer, std::array{Cell{{timing[layer], timing[layer]}}}, inputs);
            inputs.Add(static_cast<double>(reuse(layer)));
          }};
  Beliefs current = InitialBeliefs(layers.problem());
  Beliefs trace = current;
  trace.chances.Reserve(layers.size());
  const auto keep = [&](const Beliefs& belief) {
    trace.chances.Append(belief.chances);
    trace.log_likelihoods.push_back(belief.log_likelihoods[0]);
  };
  WHENABOUTS_TRY(pass.Run(layers.size() - 1, current, keep, context));
  return trace;
}

absl::StatusOr<Samples> Samples::Spread(const Layers& layers, const WorkContext& context) {
  const std::size_t states = layers.problem().states();
  const std::size_t affordable = kMaxNumbers / (layers.size() * (states + Block::kPadding));
  const std::size_t count =
      std::min(affordable, layers.is_small() ? kSpreadOfSmallModel : kSpreadOfLargeModel);
  Samples samples;
  samples.room_ = std::clamp(affordable, kMinRoom, kRoom);
  samples.layers_.push_back({InitialBeliefs(layers.problem()), {TimingTree::kRoot}, 1});
  const ForwardPass<Beliefs, Offspring> pass{
      .problem = layers.problem(),
      .kind = "samples",
      .output_bytes = count * sizeof(double) * (states + 2 * Block::kPadding),
      .step = [&](std::size_t layer,
                  Beliefs& beliefs) { return Breed(layers, layer, count, beliefs, context); },
      .describe_state = DescribeBeliefs,
      .describe_stage =
          [&](std::size_t layer, Inputs& inputs) {
            std::vector<Cell> points;
            for (const double time : TimesToTry(layers, layer)) points.push_back({{time, time}});
            layers.Describe(layer, points, inputs);
            inputs.Add(static_cast<double>(count));
          }};
  const auto keep = [&](const Offspring& offspring) {
    const Timing times = TimesToTry(layers, samples.layers_.size() - 1);
    Layer next{offspring.beliefs, {}, offspring.parents_and_times.size()};
    next.nodes.reserve(next.permanent);
    for (const auto& [parent, time] : offspring.parents_and_times) {
      next.nodes.push_back(samples.timings_.Add(samples.layers_.back().nodes[parent], times[time]));
    }
    samples.layers_.push_back(std::move(next));
  };
  Beliefs current = InitialBeliefs(layers.problem());
  WHENABOUTS_TRY(pass.Run(layers.size() - 1, current, keep, context));
  return samples;
}

Timing Samples::TimingOf(std::size_t layer, std::size_t sample) const {
  Timing times = timings_.Path(layers_[layer].nodes[sample]);
  std::ranges::reverse(times);
  return times;
}

bool Samples::Add(const Timing& timing, const Beliefs& trace) {
  bool any_new = false;
  TimingTree::Node node = TimingTree::kRoot;
  for (std::size_t index = 1; index < layers_.size(); ++index) {
    any_new |=
        Insert(index, trace.chances[index], trace.log_likelihoods[index], timing[index - 1], node);
  }
  return any_new;
}

absl::Status Samples::Learn(const Layers& layers, const std::vector<Lesson>& lessons,
                            const WorkContext& context) {
  for (const auto& [layer, sample, time] : lessons) {
    Beliefs belief{At(layer).chances.Columns(sample, 1), {At(layer).log_likelihoods[sample]}};
    WHENABOUTS_TRY(Pass(layers, layer, time, Reuse::kOnce, belief, context));
    TimingTree::Node node = layers_[layer].nodes[sample];
    Insert(layer + 1, belief.chances[0], belief.log_likelihoods[0], time, node);
  }
  return absl::OkStatus();
}

bool Samples::Insert(std::size_t index, std::span<const double> belief, double log_likelihood,
                     double time, TimingTree::Node& node) {
  if (!std::isfinite(log_likelihood)) return false;
  Layer& layer = layers_[index];
  Beliefs& beliefs = layer.beliefs;
  for (std::size_t slot = 0; slot < layer.nodes.size(); ++slot) {
    if (std::abs(beliefs.log_likelihoods[slot] - log_likelihood) > kSameBelief ||
        Distance(beliefs.chances[slot], belief) > kSameBelief)
      continue;
    node = layer.nodes[slot];
    return false;
  }
  node = timings_.Add(node, time);
  const std::size_t slot = layer.permanent + layer.added++ % room_;
  if (slot == layer.nodes.size()) {
    beliefs.chances.Append(belief);
    beliefs.log_likelihoods.push_back(log_likelihood);
    layer.nodes.push_back(node);
  } else {
    std::ranges::copy(belief, beliefs.chances[slot].begin());
    beliefs.log_likelihoods[slot] = log_likelihood;
    layer.nodes[slot] = node;
  }
  return true;
}

}  // namespace whenabouts
