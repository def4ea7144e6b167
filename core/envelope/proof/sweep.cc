#include "core/envelope/proof/sweep.h"

#include <algorithm>
#include <cstdint>
#include <deque>
#include <numbers>
#include <ranges>
#include <utility>

#include "core/envelope/proof/cover.h"
#include "core/envelope/proof/curves/bezier.h"
#include "core/transient/kernels.h"

namespace whenabouts::envelope {
namespace {

// The numbers of the vectors that are enclosed at a time, and of joint controls that wait.
constexpr std::size_t kNumbersPerBatch = 1 << 13;
constexpr std::size_t kMostNumbersToFillAPanel = 1 << 17;
constexpr std::size_t kMostWaitingNumbers = 1 << 18;
// Above this the cores share each product, which needs the work space of one cell only.
constexpr std::size_t kMostStatesToShareOutCells = 1 << 15;

// The vectors at a node. For the likelihood, the true ones are 2^exponent times as large.
struct NodeVectors {
  Block pairs;
  std::int64_t exponent = 0;
};

// A sparse product takes a full panel in little more time than one pair.
std::size_t PairsPerBatch(std::size_t numbers_per_pair) {
  const std::size_t least = numbers_per_pair <= kMostNumbersToFillAPanel ? kPanelWidth / 2 : 1;
  return std::max(least, kNumbersPerBatch / numbers_per_pair);
}

// Covers what one hop makes of the vectors at the node that it leads to. Each method returns
// whether it has.
struct HopCoverer {
  const Layers& layers;
  const std::size_t layer;
  const Hop& hop;
  const Block& pairs;
  Cover& cover;
  Advisor& advisor;
  const WorkContext& context;

  absl::StatusOr<bool> WithoutStages() const {
    Block earlier = pairs;
    const auto [from, to] = layers.CutsAround(layer);
    WHENABOUTS_TRY(AdvancePairs(layers.problem().propagator, Direction::kBackward,
                                hop.IsIdle() ? 0 : to - from, earlier, context)
                       .status());
    for (std::size_t pair = 0; pair < PairCount(pairs); ++pair) {
      cover.Add(earlier.Columns(2 * pair, 2), {from, to}, {&hop, pair});
    }
    return cover.Drain(context);
  }

  absl::StatusOr<std::deque<Curves>> EncloseEach(std::span<const Cell> cells,
                                                 const Block& some) const {
    std::deque<Curves> curves(cells.size());
    const auto enclose = [&](std::size_t index) -> absl::Status {
      WHENABOUTS_ASSIGN(curves[index], layers.Enclose(layer, hop, cells[index], some, context));
      return absl::OkStatus();
    };
    if (!layers.uses_matrices() && some.rows() <= kMostStatesToShareOutCells) {
      WHENABOUTS_TRY(context.TryEach(cells.size(), enclose));
    } else {
      for (std::size_t index = 0; index < cells.size(); ++index) WHENABOUTS_TRY(enclose(index));
    }
    return curves;
  }

  absl::StatusOr<bool> OverCells(std::vector<Cell>& cells) const {
    const std::size_t batch = PairsPerBatch(pairs.stride() * cells.size());
    for (std::size_t first = 0; first < PairCount(pairs); first += batch) {
      const std::size_t count = std::min(batch, PairCount(pairs) - first);
      const Block some = pairs.Columns(2 * first, 2 * count);
      // The curves of the cells from `index` on.
      WHENABOUTS_ASSIGN(std::deque<Curves> ahead, EncloseEach(cells, some));
      for (std::size_t index = 0; index < cells.size();) {
        const Cell cell = cells[index];
        const Curves curves = std::move(ahead.front());
        ahead.pop_front();
        if (const std::vector<Cell> parts = advisor.Sharpen(cell, curves); !parts.empty()) {
          WHENABOUTS_TRY(layers.ReplaceCell(layer, index, parts, cells));
          WHENABOUTS_ASSIGN(std::deque<Curves> sharper, EncloseEach(parts, some));
          std::ranges::move(sharper | std::views::reverse, std::front_inserter(ahead));
          continue;
        }
        for (std::size_t pair = 0; pair < count; ++pair) {
          cover.Add(PieceOf(curves, pair), cell.times, {&hop, first + pair});
        }
        ++index;
      }
      WHENABOUTS_ASSIGN(const bool covered, cover.Drain(context));
      if (!covered) return false;
    }
    return true;
  }

  absl::StatusOr<bool> Jointly(std::size_t extra_degree) const {
    const JointPassage passage = layers.JointPassageOf(layer, hop);
    const std::size_t degree = JointDegree(passage, extra_degree);
    bool covered = true;
    std::size_t waiting = 0;
    for (std::size_t pair = 0; pair < PairCount(pairs) && covered; ++pair) {
      Block curve(pairs.rows(), hop.stages.size() == 1 ? 2 * (degree + 1) : 0);
      std::size_t missing = degree + 1;
      const auto receive = [&](const JointControl& control) -> absl::StatusOr<bool> {
        Origin origin{&hop, pair, 0, {control.placements.begin(), control.placements.end()}};
        const double margin = advisor.MarginOfJointControl(control, origin);
        if (hop.stages.size() > 1) {
          cover.AddControl({control.pair, std::move(origin), margin});
        } else {
          std::copy_n(control.pair.data(), 2 * curve.stride(), curve[2 * --missing].data());
          if (missing == 0) cover.Add(std::move(curve), layers[layer].window[0], {&hop, pair});
        }
        waiting += pairs.stride();
        if (waiting < kMostWaitingNumbers) return true;
        waiting = 0;
        WHENABOUTS_ASSIGN(covered, cover.Drain(context));
        return covered;
      };
      WHENABOUTS_TRY(EncloseJoint(passage, Direction::kBackward, degree, pairs.Columns(2 * pair, 2),
                                  receive, context));
    }
    return covered ? cover.Drain(context) : false;
  }
};

// The vectors at `node` of the cut before `layer`. Nothing if the sweep ends there.
absl::StatusOr<std::optional<NodeVectors>> CoverNode(const Layers& layers, std::size_t layer,
                                                     std::size_t node, std::vector<Cell>& cells,
                                                     const BeliefBox& box,
                                                     const std::vector<NodeVectors>& later,
                                                     Advisor& advisor, const WorkContext& context) {
  NodeVectors vectors{Block(layers.problem().states(), 0), INT64_MIN};
  const std::span<const Hop> hops = layers[layer].HopsFrom(node);
  for (const Hop& hop : hops) {
    if (later[hop.to].pairs.columns() == 0) continue;
    vectors.exponent = std::max(vectors.exponent, later[hop.to].exponent);
  }
  // No belief needs a cover, or nothing is left to cover.
  if (box.support().empty() || vectors.exponent == INT64_MIN) return NodeVectors{};
  const std::optional<Advisor::Limits> limits =
      advisor.BeginNode(layer, node, static_cast<double>(vectors.exponent) * std::numbers::ln2);
  if (!limits) return std::nullopt;
  Cover cover(box, layers.for_likelihood() ? Hull::kConvex : Hull::kConic, *limits, advisor);
  for (const Hop& hop : hops) {
    const NodeVectors& next = later[hop.to];
    if (next.pairs.columns() == 0) continue;
    Block scaled;
    if (layers.for_likelihood() && next.exponent < vectors.exponent) {
      Scale(next.exponent - vectors.exponent, scaled = next.pairs);
    }
    const Block& pairs = scaled.columns() > 0 ? scaled : next.pairs;
    advisor.BeginHop(hop);
    const HopCoverer coverer{layers, layer, hop, pairs, cover, advisor, context};
    WHENABOUTS_ASSIGN(const bool covered, hop.stages.empty() ? coverer.WithoutStages()
                                          : layers.IsCrowded(layer)
                                              ? coverer.Jointly(limits->extra_degree)
                                              : coverer.OverCells(cells));
    WHENABOUTS_TRY(advisor.EndHop(pairs, context));
    if (!covered) return std::nullopt;
  }
  WHENABOUTS_ASSIGN(const std::vector<CoverVector> kept, std::move(cover).Finish(context));
  advisor.EndNode(kept);
  for (const CoverVector& vector : kept) vectors.pairs.Append(vector.pair);
  if (layer > 0) vectors.exponent += Rescale(vectors.pairs);
  return vectors;
}

}  // namespace

absl::StatusOr<SweepResult> Sweep(const Layers& layers, const Partition& partition,
                                  const Boxes& boxes, const Claim& claim, Advisor& advisor,
                                  const WorkContext& context) {
  SweepResult result;
  std::vector<NodeVectors> nodes = {{claim.Terminal(layers.problem().states())}};
  nodes[0].exponent = Rescale(nodes[0].pairs);
  const auto has_vectors = [](const NodeVectors& node) { return node.pairs.columns() > 0; };
  for (std::size_t layer = layers.size(); layer-- > 0 && std::ranges::any_of(nodes, has_vectors);) {
    WHENABOUTS_TRY(layers.CheckCells(layer, partition));
    // A copy, which the advisor cannot change after the check.
    std::vector<Cell> cells = partition[layer];
    std::vector<NodeVectors> earlier;
    for (std::size_t node = 0; node < layers.NodesBefore(layer); ++node) {
      WHENABOUTS_ASSIGN(
          std::optional<NodeVectors> vectors,
          CoverNode(layers, layer, node, cells, boxes[layer][node], nodes, advisor, context));
      if (!vectors) return result;
      earlier.push_back(*std::move(vectors));
    }
    nodes = std::move(earlier);
  }

  const auto& [pairs, exponent] = nodes[0];
  double highest = -kInfinity;
  for (std::size_t pair = 0; pair < PairCount(pairs); ++pair) {
    const double value = boxes[0][0].Maximum(pairs[2 * pair]);
    if (std::isnan(value)) return absl::OutOfRangeError("a vector is too large for a double");
    if (value <= highest) continue;
    highest = value;
    result.worst_vector = pair;
  }
  const double sign = claim.goal.sign;
  if (claim.goal.is_likelihood()) {
    if (!result.worst_vector) return absl::InternalError("a sweep found no timing to be possible");
    const Range log = ScaledLog(sign * highest, exponent + layers.problem().exponent);
    result.bound = sign > 0 ? log.upper : log.lower;
  } else if (highest <= 0) {
    result.bound = claim.level;
  }
  if (result.bound && sign * *result.bound <= sign * claim.level) result.worst_vector.reset();
  return result;
}

}  // namespace whenabouts::envelope
