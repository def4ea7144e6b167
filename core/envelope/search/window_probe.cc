#include "core/envelope/search/window_probe.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "core/envelope/search/score_curve.h"
#include "core/transient/kernels.h"

namespace whenabouts::envelope {
namespace {

constexpr std::size_t kGridParts = 8;
constexpr std::size_t kGridPartsOfHugeModel = 2;
constexpr std::size_t kMostStatesForAFineGrid = 1 << 15;
// The grid gets finer towards a cut, until a step has this many expected jumps.
constexpr double kJumpsOfFinestStep = 4;
constexpr int kMaxProbes = 16;
// How much of the way to an impossible time one probe leaves.
constexpr double kShareLeftToImpossible = 1.0 / 64;

struct Probe {
  double time = 0;
  Block belief;  // Just before the stage.
  Block pair;    // Just after it.
  double score = 0;
};

// The probes of one interval of the window, in the order of time.
class IntervalProbes {
 public:
  IntervalProbes(const Layers& layers, std::size_t layer, const Hop& hop,
                 const WorkContext& context)
      : layers_(layers), layer_(layer), hop_(hop), context_(context) {}

  // `first` has the belief at the interval's start, and the pair at its end.
  absl::Status AddGrid(const TimeInterval& times, Probe first) {
    const Vector fractions = Fractions(times);
    Vector reversed(fractions.rbegin(), fractions.rend());
    for (double& fraction : reversed) fraction = 1 - fraction;
    WHENABOUTS_TRY(Spread(Direction::kForward, times, fractions, first.belief));
    WHENABOUTS_TRY(Spread(Direction::kBackward, times, reversed, first.pair));
    for (std::size_t index = 0; index < fractions.size(); ++index) {
      probes_.push_back(
          Scored({std::lerp(times.from, times.to, fractions[index]), first.belief.Columns(index, 1),
                  first.pair.Columns(2 * (fractions.size() - 1 - index), 2)}));
    }
    return absl::OkStatus();
  }

  // `time` lies in the interval.
  absl::StatusOr<const Probe*> At(double time) {
    const auto next = std::ranges::lower_bound(probes_, time, {}, &Probe::time);
    if (next->time == time) return &*next;
    Probe probe{time, std::prev(next)->belief, next->pair};
    WHENABOUTS_TRY(Move(Direction::kForward, time - std::prev(next)->time, probe.belief));
    WHENABOUTS_TRY(Move(Direction::kBackward, next->time - time, probe.pair));
    return &*probes_.insert(next, Scored(std::move(probe)));
  }

  absl::StatusOr<const Probe*> Best(double least_gain) {
    for (int count = 0; count < kMaxProbes; ++count) {
      const std::optional<double> time = Promising(least_gain);
      if (!time) break;
      WHENABOUTS_TRY(At(*time).status());
    }
    return &*std::ranges::max_element(probes_, {}, &Probe::score);
  }

  absl::Status Move(Direction direction, double duration, Block& vectors,
                    Reuse reuse = Reuse::kOnce) const {
    if (IsStill(direction)) return absl::OkStatus();
    return propagator().Advance(direction, duration, reuse, vectors, context_).status();
  }

 private:
  const Propagator& propagator() const { return layers_.problem().propagator; }
  bool IsStill(Direction direction) const {
    return direction == Direction::kForward ? hop_.opens : hop_.closes;
  }

  Vector Fractions(const TimeInterval& times) const {
    if (times.from == times.to) return {0};
    const std::size_t parts =
        layers_.problem().states() <= kMostStatesForAFineGrid ? kGridParts : kGridPartsOfHugeModel;
    Vector fractions;
    for (std::size_t part = 0; part <= parts; ++part) {
      fractions.push_back(static_cast<double>(part) / static_cast<double>(parts));
    }
    const auto [from, to] = layers_.CutsAround(layer_);
    const double finest = kJumpsOfFinestStep / propagator().chain().rate();
    const double width = times.to - times.from;
    for (double step = fractions[1]; step * width > finest && step > kRoundoff * 0x1p8;) {
      const double coarser = width * std::exchange(step, step / 4);
      if (coarser > times.from - from) fractions.push_back(step);
      if (coarser > to - times.to && !hop_.closes) fractions.push_back(1 - step);
    }
    std::ranges::sort(fractions);
    return fractions;
  }

  absl::Status Spread(Direction direction, const TimeInterval& times, const Vector& fractions,
                      Block& vectors) const {
    const double width = times.to - times.from;
    if (!IsStill(direction) && !propagator().IsIdentity(width)) {
      return propagator().AdvanceToEach(direction, width, fractions, vectors, context_).status();
    }
    const Block once = vectors;
    for (std::size_t copies = 1; copies < fractions.size(); ++copies) vectors.Append(once);
    return absl::OkStatus();
  }

  Probe Scored(Probe probe) const {
    Block joint = probe.belief;
    layers_.problem().stages[hop_.stages[0]].Apply(Direction::kForward, joint[0]);
    probe.score =
        Score(Dot(joint[0], probe.pair[0]), Dot(joint[0], probe.pair[1]), layers_.for_likelihood());
    return probe;
  }

  // The peak of the parabola through the best probe and the two possible ones next to it.
  std::optional<double> Promising(double least_gain) const {
    const auto best = std::ranges::max_element(probes_, {}, &Probe::score);
    const auto is_possible = [](const Probe& probe) { return probe.score > -kInfinity; };
    auto begin = best;
    auto end = best + 1;
    for (int round = 0; round < 2; ++round) {
      if (end - begin < 3 && begin != probes_.begin() && is_possible(begin[-1])) --begin;
      if (end - begin < 3 && end != probes_.end() && is_possible(*end)) ++end;
    }
    if (end - begin < 3) return std::nullopt;
    const auto slope = [](const Probe& left, const Probe& right) {
      return (right.score - left.score) / (right.time - left.time);
    };
    const double first_slope = slope(begin[0], begin[1]);
    const double bend = (slope(begin[1], begin[2]) - first_slope) / (begin[2].time - begin[0].time);
    const double rise = first_slope + bend * (2 * best->time - begin[0].time - begin[1].time);
    if (rise > 0 ? best + 1 == probes_.end() : best == probes_.begin()) return std::nullopt;
    const Probe& next = best[rise > 0 ? 1 : -1];
    const double room =
        (next.time - best->time) * (is_possible(next) ? 0.5 : 1 - kShareLeftToImpossible);
    const double step =
        bend < 0 && std::abs(rise / bend / 2) < std::abs(room) ? -rise / bend / 2 : room;
    const double time = best->time + step;
    if (!(step * (rise + bend * step) > least_gain) || time == best->time || time == next.time) {
      return std::nullopt;
    }
    return time;
  }

  const Layers& layers_;
  const std::size_t layer_;
  const Hop& hop_;
  const WorkContext& context_;
  std::vector<Probe> probes_;
};

}  // namespace

absl::StatusOr<ProbedTime> ProbeWindow(const Layers& layers, std::size_t layer, const Leg& leg,
                                       std::span<const double> belief, const Block& pair,
                                       double least_gain, const WorkContext& context) {
  const auto [from, to] = layers.CutsAround(layer);
  const Window& window = layers[layer].window;
  const double time = leg.placements[0].time;
  const IntervalProbes mover(layers, layer, *leg.hop, context);
  Block start(pair.rows(), 0);
  start.Append(belief);
  std::optional<Probe> held;
  std::optional<Probe> best;
  for (const TimeInterval& times : window) {
    Probe first{0, start, pair};
    WHENABOUTS_TRY(mover.Move(Direction::kForward, times.from - from, first.belief, Reuse::kOften));
    WHENABOUTS_TRY(mover.Move(Direction::kBackward, to - times.to, first.pair, Reuse::kOften));
    IntervalProbes probes = mover;
    WHENABOUTS_TRY(probes.AddGrid(times, std::move(first)));
    if (times.from <= time && time <= times.to) {
      WHENABOUTS_ASSIGN(const Probe* probe, probes.At(time));
      held = *probe;
    }
    WHENABOUTS_ASSIGN(const Probe* probe, probes.Best(least_gain));
    if (!best || probe->score > best->score) best = *probe;
  }
  if (!held || !best) return absl::InternalError("a time lies outside its window");

  const bool moves = best->score > held->score + least_gain;
  const double gain = moves ? best->score - held->score : 0;
  Probe& chosen = moves ? *best : *held;
  const bool at_an_end = std::ranges::any_of(window, [&](const TimeInterval& times) {
    return chosen.time == times.from || chosen.time == times.to;
  });
  for (std::size_t column = 0; column < 2; ++column) {
    layers.problem().stages[leg.hop->stages[0]].Apply(Direction::kBackward, chosen.pair[column]);
  }
  if (!leg.hop->opens) {
    WHENABOUTS_TRY(layers.problem()
                       .propagator
                       .Advance(Direction::kBackward, chosen.time - from,
                                at_an_end ? Reuse::kOften : Reuse::kOnce, chosen.pair, context)
                       .status());
  }
  return ProbedTime{chosen.time, gain, at_an_end, std::move(chosen.pair)};
}

}  // namespace whenabouts::envelope
