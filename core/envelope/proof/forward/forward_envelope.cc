#include "core/envelope/proof/forward/forward_envelope.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "core/envelope/proof/forward/layer_product.h"
#include "core/envelope/proof/forward/overlap_boxes.h"
#include "core/envelope/proof/forward/quotient.h"

namespace whenabouts::envelope {
namespace {

using CellMatrices = std::vector<std::shared_ptr<const ControlMatrices>>;

// A layer product has forgotten its start when that accounts for little of its beliefs' width.
constexpr double kWidthOfForgetting = 1.5;
constexpr std::size_t kCellsAtOnce = 24;

// Optimises each component of the next belief over the box, which lets the envelope forget as the
// chain does.
absl::StatusOr<Enclosure> NextByMatrices(const CellMatrices& cells, const BeliefBox& box,
                                         const WorkContext& context) {
  const std::size_t states = box.lower().size();
  Enclosure next{Vector(states, 1), Vector(states, 0)};
  for (const auto& matrices : cells) {
    WHENABOUTS_TRY(context.Check());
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

// What the envelope carries from one layer to the next.
struct Carried {
  std::vector<BeliefBox> boxes;  // By node.
  // After a lone stage, one of these. They know more than the box.
  std::optional<LayerProduct> product;
  Cones cones;
};

// Fills `ready` for this layer and the lone ones that follow it closely, on all idle cores.
absl::Status PrepareMatrices(const Layers& layers, const Partition& partition, std::size_t first,
                             std::vector<CellMatrices>& ready, const WorkContext& context) {
  std::vector<std::pair<std::size_t, std::size_t>> places;
  for (std::size_t layer = first; layer < layers.size() && places.size() < kCellsAtOnce &&
                                  layers[layer].type == Slice::Type::kAlone;
       ++layer) {
    ready[layer].resize(partition[layer].size());
    for (std::size_t cell = 0; cell < partition[layer].size(); ++cell) {
      places.emplace_back(layer, cell);
    }
  }
  return context.TryEach(places.size(), [&](std::size_t index) -> absl::Status {
    const auto [layer, cell] = places[index];
    WHENABOUTS_ASSIGN(ready[layer][cell], layers.Matrices(layer, layers[layer].hops[0],
                                                          partition[layer][cell], context));
    return absl::OkStatus();
  });
}

absl::Status StepByMatrices(const CellMatrices& cells, Carried& carried,
                            const WorkContext& context) {
  BeliefBox& box = carried.boxes[0];
  LayerProduct& product = carried.product ? *carried.product : carried.product.emplace(box);
  WHENABOUTS_ASSIGN(Enclosure next, NextByMatrices(cells, box, context));
  WHENABOUTS_ASSIGN(bool go_on, product.Extend(cells, context));
  if (go_on) {
    Intersect(product.Beliefs(), next);
    double width = 0;
    for (std::size_t each = 0; each < next.size(); ++each) {
      width += next.upper[each] - next.lower[each];
    }
    go_on = width > kWidthOfForgetting * product.OwnWidth();
  }
  box = BeliefBox(std::move(next));
  if (!go_on) carried.product.reset();
  return absl::OkStatus();
}

absl::Status StepByCones(const Layers& layers, std::size_t layer, const std::vector<Cell>& cells,
                         const ConeAdvisor& advisor, Carried& carried, const WorkContext& context) {
  BeliefBox& box = carried.boxes[0];
  if (carried.cones.empty()) carried.cones.push_back({box.lower(), box.upper()});
  WHENABOUTS_ASSIGN(ConesAndBox next,
                    NextCones(layers, layer, cells, carried.cones, advisor, context));
  carried.cones = std::move(next.cones);
  box = BeliefBox(std::move(next.box));
  return absl::OkStatus();
}

void DescribeCarried(const Carried& carried, CacheKey& key) {
  key.Add(carried.boxes[0].lower());
  key.Add(carried.boxes[0].upper());
  key.Add(carried.product ? 1 : 0);
  if (carried.product) carried.product->Describe(key);
  key.Add(static_cast<double>(carried.cones.size()));
  for (const Enclosure& cone : carried.cones) key.Add(cone);
}

}  // namespace

absl::StatusOr<Boxes> ComputeForwardEnvelope(const Layers& layers, const Partition& proposed,
                                             const ConeAdvisor* cones, const WorkContext& context) {
  // A copy, which the advisor cannot change after the check.
  const Partition partition = proposed;  // NOLINT(performance-unnecessary-copy-initialization)
  for (std::size_t layer = 0; layer < layers.size(); ++layer) {
    WHENABOUTS_TRY(layers.CheckCells(layer, partition));
  }
  const auto is_alone = [&](std::size_t layer) {
    return layers[layer].type == Slice::Type::kAlone;
  };
  std::vector<CellMatrices> ready(layers.size());
  const auto step = [&](std::size_t layer,
                        Carried& carried) -> absl::StatusOr<std::vector<BeliefBox>> {
    if (is_alone(layer) && cones != nullptr) {
      WHENABOUTS_TRY(StepByCones(layers, layer, partition[layer], *cones, carried, context));
    } else if (is_alone(layer)) {
      if (ready[layer].empty()) {
        WHENABOUTS_TRY(PrepareMatrices(layers, partition, layer, ready, context));
      }
      WHENABOUTS_TRY(StepByMatrices(std::exchange(ready[layer], {}), carried, context));
    } else {
      WHENABOUTS_ASSIGN(
          std::vector<BeliefBox> next,
          NextBoxesInOverlap(layers, layer, partition[layer], carried.boxes, context));
      carried = {std::move(next)};
    }
    return carried.boxes;
  };
  const ForwardPass<Carried, std::vector<BeliefBox>> pass{
      .problem = layers.problem(),
      .kind = cones != nullptr ? "cones" : "boxes",
      .output_bytes = 3 * sizeof(double) * layers.problem().states(),
      .step = step,
      .describe_state = DescribeCarried,
      .describe_stage =
          [&](std::size_t layer, CacheKey& key) {
            layers.Describe(layer, partition[layer], key);
            if (cones == nullptr) return;
            CacheKey advice;  // Its own, so that it cannot spoil ours.
            cones->Describe(layer, advice);
            key.Add(advice.numbers);
          },
      .is_cacheable = is_alone};
  Carried carried{{BeliefBox(layers.problem().start.chances)}};
  Boxes boxes = {carried.boxes};
  const auto keep = [&](std::vector<BeliefBox> next) { boxes.push_back(std::move(next)); };
  WHENABOUTS_TRY(pass.Run(layers.size(), carried, keep, context));
  return boxes;
}

Boxes Intersection(const Boxes& left, const Boxes& right) {
  Boxes both(left.size());
  for (std::size_t cut = 0; cut < left.size(); ++cut) {
    for (std::size_t node = 0; node < left[cut].size(); ++node) {
      Enclosure bounds{left[cut][node].lower(), left[cut][node].upper()};
      Intersect({right[cut][node].lower(), right[cut][node].upper()}, bounds);
      both[cut].emplace_back(std::move(bounds));
    }
  }
  return both;
}

}  // namespace whenabouts::envelope
