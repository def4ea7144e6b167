#include "core/envelope/forward_envelope.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/envelope/quotient.h"
#include "core/envelope/stretch.h"

namespace whenabouts {
namespace {

using CellMatrices = std::vector<std::shared_ptr<const ControlMatrices>>;

// A stretch has forgotten its start when that accounts for little of its beliefs' width.
constexpr double kWidthOfForgetting = 1.5;

// Optimises each component of the next belief over the box, which lets the envelope forget as the
// chain does.
Enclosure NextByMatrices(const CellMatrices& cells, const BeliefBox& box) {
  const std::size_t states = box.lower().size();
  Enclosure next{Vector(states, 1), Vector(states, 0)};
  for (const auto& matrices : cells) {
    Block signs(states, 4);
    for (std::size_t column = 0; column < 4; ++column) {
      std::ranges::fill(signs[column], column == 0 ? -1.0 : 1.0);
    }
    // For each control: minus a lower bound on the rows' sums, then an upper bound.
    Block sums = matrices->Apply(signs).controls;
    std::vector<Quotient> quotients(matrices->degree + 1);
    for (std::size_t control = 0; control < quotients.size(); ++control) {
      for (double& sum : sums[4 * control]) sum = -sum;
    }
    for (std::size_t state = 0; state < states; ++state) {
      for (const double sign : {1.0, -1.0}) {
        for (std::size_t control = 0; control < quotients.size(); ++control) {
          const auto column = matrices->values[sign > 0 ? state : states + state];
          quotients[control] = {column.subspan(control * states, states),
                                sums[4 * control + (sign > 0 ? 0 : 2)]};
        }
        const double bound = BoundQuotients(box, quotients, sign);
        if (sign > 0) next.upper[state] = std::max(next.upper[state], bound);
        if (sign < 0) next.lower[state] = std::min(next.lower[state], bound);
      }
    }
  }
  return next;
}

// `cone` encloses a positive multiple of every belief. Its two ends are pushed through the layer,
// and each control is scaled to the same size before they are joined.
absl::StatusOr<Enclosure> NextCone(const Layers& layers, std::size_t layer,
                                   const std::vector<Cell>& cells, const Enclosure& cone,
                                   const WorkContext& context) {
  const std::size_t states = cone.size();
  Enclosure next{Vector(states, kInfinity), Vector(states, 0)};
  for (const Cell& cell : cells) {
    WHENABOUTS_ASSIGN(const auto curves, layers.Rows(layer, cell, cone, context));
    for (std::size_t control = 0; control <= curves->degree(); ++control) {
      const std::span<const double> sizes = curves->Size(control);
      const double total = std::accumulate(sizes.begin(), sizes.end(), 0.0);
      if (total == 0) continue;
      for (std::size_t state = 0; state < states; ++state) {
        const double upper = curves->Upper(control)[state];
        const double lower = -curves->Negated(control)[state];
        if (upper > 0) next.upper[state] = std::max({next.upper[state], upper / total, kUnderflow});
        next.lower[state] = std::min(next.lower[state], std::max(lower / total, 0.0));
      }
    }
  }
  next.Widen(kRoundoff);
  return next;
}

Enclosure Normalised(Enclosure cone) {
  const double error = Roundings(cone.size() + 4);
  const double least = std::accumulate(cone.lower.begin(), cone.lower.end(), 0.0) * (1 - error);
  const double most = std::accumulate(cone.upper.begin(), cone.upper.end(), 0.0) * (1 + error);
  for (std::size_t state = 0; state < cone.size(); ++state) {
    const double lower = cone.lower[state];
    const double upper = cone.upper[state];
    if (upper == 0) continue;
    cone.upper[state] = std::max(upper / (upper + std::max(least - lower, 0.0)), kUnderflow);
    cone.lower[state] = lower / (lower + (most - upper));
  }
  cone.Widen(Roundings(4));
  for (double& upper : cone.upper) upper = std::min(upper, 1.0);
  return cone;
}

// What the envelope by matrices carries from one layer to the next.
struct Boxed {
  BeliefBox box;
  Stretch stretch;
};

absl::StatusOr<BeliefBox> NextBox(const Layers& layers, std::size_t layer,
                                  const std::vector<Cell>& partition, Boxed& state,
                                  const WorkContext& context) {
  CellMatrices cells;
  for (const Cell& cell : partition) {
    WHENABOUTS_TRY(context.Check());
    WHENABOUTS_ASSIGN(cells.emplace_back(), layers.Matrices(layer, cell, context));
  }
  Enclosure next = NextByMatrices(cells, state.box);
  bool go_on = state.stretch.Extend(cells);
  if (go_on) {
    const Enclosure other = state.stretch.Beliefs();
    double width = 0;
    for (std::size_t each = 0; each < next.size(); ++each) {
      next.lower[each] = std::max(next.lower[each], other.lower[each]);
      next.upper[each] = std::min(next.upper[each], other.upper[each]);
      width += next.upper[each] - next.lower[each];
    }
    go_on = width > kWidthOfForgetting * state.stretch.OwnWidth();
  }
  state.box = BeliefBox(std::move(next));
  if (!go_on) state.stretch = Stretch(state.box);
  return state.box;
}

absl::StatusOr<BeliefBox> NextBox(const Layers& layers, std::size_t layer,
                                  const std::vector<Cell>& cells, Enclosure& cone,
                                  const WorkContext& context) {
  WHENABOUTS_ASSIGN(cone, NextCone(layers, layer, cells, cone, context));
  return BeliefBox(Normalised(cone));
}

void DescribeState(const Boxed& state, Inputs& inputs) {
  inputs.Add(state.box.lower());
  inputs.Add(state.box.upper());
  state.stretch.Describe(inputs);
}

void DescribeState(const Enclosure& cone, Inputs& inputs) { inputs.Add(cone); }

template <typename State>
absl::StatusOr<std::vector<BeliefBox>> BoxesFrom(State state, const char* kind,
                                                 const Layers& layers, const Partition& partition,
                                                 const WorkContext& context) {
  const ForwardPass<State, BeliefBox> pass{
      .problem = layers.problem(),
      .kind = kind,
      .output_bytes = 3 * sizeof(double) * layers.problem().states(),
      .step = [&](std::size_t layer,
                  State& now) { return NextBox(layers, layer, partition[layer], now, context); },
      .describe_state = [](const State& now, Inputs& inputs) { DescribeState(now, inputs); },
      .describe_stage = [&](std::size_t layer,
                            Inputs& inputs) { layers.Describe(layer, partition[layer], inputs); }};
  std::vector<BeliefBox> boxes = {BeliefBox(layers.problem().initial)};
  const auto keep = [&](BeliefBox box) { boxes.push_back(std::move(box)); };
  WHENABOUTS_TRY(pass.Run(layers.size(), state, keep, context));
  return boxes;
}

}  // namespace

absl::StatusOr<std::vector<BeliefBox>> ComputeForwardEnvelope(const Layers& layers,
                                                              const Partition& partition,
                                                              EnvelopeBy by,
                                                              const WorkContext& context) {
  const Enclosure& initial = layers.problem().initial;
  if (by == EnvelopeBy::kVectors) return BoxesFrom(initial, "cones", layers, partition, context);
  const BeliefBox start(initial);
  return BoxesFrom(Boxed{start, Stretch(start)}, "boxes", layers, partition, context);
}

}  // namespace whenabouts
