#include "core/envelope/search/ascent.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/envelope/search/partition.h"
#include "core/envelope/search/score_curve.h"
#include "core/envelope/search/window_probe.h"
#include "core/transient/kernels.h"

namespace whenabouts::envelope {
namespace {

// A move must gain this share of the least margin, so that flat times stay where they are cached.
constexpr double kWorthMoving = 1e-3;

enum class Times { kMove, kHold };

struct Choice {
  std::size_t curve = 0;
  double position = 0;
  double score = -kInfinity;
};

// The search in one window of a small model, whose curves cost little.
class WindowSearch {
 public:
  WindowSearch(const CoordinateAscent& search, std::size_t layer, Block pairs)
      : layers_(search.layers),
        claim_(search.claim),
        context_(search.context),
        layer_(layer),
        hop_(*search.route.legs[layer].hop),
        share_(claim_.Share(hop_.placed_before, layers_.problem().stages.size())),
        belief_(search.route.beliefs.chances[layer]),
        cells_(search.partition[layer]),
        pairs_(std::move(pairs)) {}

  // Moves the layer's time in `ascent`, and returns the pairs at the layer's start.
  absl::StatusOr<Block> Run(Times times, Ascent& ascent) {
    WHENABOUTS_TRY(AddScoreCurves(cells_));
    Choice best = Best();
    while (true) {
      WHENABOUTS_ASSIGN(const bool sharpened, SharpenBlurred(best.score));
      if (!sharpened) break;
      ascent.sharpened = true;
      best = Best();
    }
    cells_.clear();
    for (const ScoreCurve& curve : curves_) cells_.push_back(curve.cell());

    double& time = ascent.route.legs[layer_].placements[0].time;
    Choice chosen;
    while (chosen.curve + 1 < cells_.size() && cells_[chosen.curve].times.to < time) {
      ++chosen.curve;
    }
    chosen.position = curves_[chosen.curve].PositionOf(time);
    chosen.score = curves_[chosen.curve].ScoreAt(chosen.position);
    if (times == Times::kMove &&
        best.score > chosen.score + kWorthMoving * share_ * claim_.least_margin) {
      ascent.gain += best.score - chosen.score;
      chosen = best;
      time = curves_[best.curve].TimeAt(best.position);
    }
    ascent.on_ends &= chosen.position == 0 || chosen.position == 1;
    return curves_[chosen.curve].BothWaysAt(chosen.position);
  }

 private:
  absl::StatusOr<ScoreCurve> ScoreCurveOf(const Cell& cell) const {
    WHENABOUTS_ASSIGN(Curves curves, layers_.Enclose(layer_, hop_, cell, pairs_, context_));
    return ScoreCurve(cell, std::move(curves), belief_, claim_.goal.is_likelihood());
  }

  absl::Status AddScoreCurves(const std::vector<Cell>& cells) {
    for (const Cell& cell : cells) {
      WHENABOUTS_ASSIGN(ScoreCurve curve, ScoreCurveOf(cell));
      curves_.push_back(std::move(curve));
    }
    return absl::OkStatus();
  }

  Choice Best() const {
    const double resolution =
        std::min(claim_.least_margin, 1e-2) * std::pow(claim_.boldness, 3) / 100;
    Choice best;
    for (std::size_t index = 0; index < curves_.size(); ++index) {
      const auto [position, score] = curves_[index].Peak(resolution);
      if (score > best.score) best = {index, position, score};
    }
    return best;
  }

  absl::StatusOr<bool> SharpenBlurred(double best_score) {
    const bool has_room = HasRoomToSharpen(layers_, layer_, curves_.size());
    bool sharpened = false;
    for (ScoreCurve& curve : std::exchange(curves_, {})) {
      std::vector<Cell> sharper;
      if (has_room && curve.IsBlurred(best_score, claim_, share_ / 2)) {
        sharper = Sharpen(layers_, layer_, curve.cell());
      }
      if (sharper.empty()) curves_.push_back(std::move(curve));
      WHENABOUTS_TRY(AddScoreCurves(sharper));
      sharpened |= !sharper.empty();
    }
    return sharpened;
  }

  const Layers& layers_;
  const PlannedClaim& claim_;
  const WorkContext& context_;
  const std::size_t layer_;
  const Hop& hop_;
  const double share_;
  const std::span<const double> belief_;
  std::vector<Cell>& cells_;
  Block pairs_;
  std::vector<ScoreCurve> curves_;
};

// Whether no belief of the box gives the first pair a much higher score than `belief` does.
bool HasForgotten(const Block& pairs, std::span<const double> belief, const BeliefBox& box,
                  double least_margin) {
  const double score = Dot(belief, pairs[0]) / Dot(belief, pairs[1]) + least_margin / 16;
  if (!std::isfinite(score)) return false;
  Vector excess(pairs.rows());
  std::ranges::transform(pairs[0], pairs[1], excess.begin(),
                         [&](double value, double magnitude) { return value - score * magnitude; });
  return box.Maximum(excess) <= 0;
}

// The claim's last pair; for score curves, followed by its negation.
Block LastPairs(const PlannedClaim& claim, const Layers& layers) {
  Block pairs = claim.Terminal(layers.problem().states());
  if (!layers.uses_matrices()) return pairs;
  pairs.Append(Block(pairs));
  for (double& value : pairs[2]) value = -value;
  return pairs;
}

// Replaces `pairs` by those at the start of the layer.
absl::Status PassLayer(const CoordinateAscent& search, std::size_t layer, Times times, Block& pairs,
                       Ascent& ascent) {
  const Leg& leg = search.route.legs[layer];
  const Layers& layers = search.layers;
  Rescale(pairs);
  if (leg.placements.empty() || layers.IsCrowded(layer)) {
    return PassBackward(layers, layer, leg, pairs, search.context);
  }
  if (layers.uses_matrices()) {
    WHENABOUTS_ASSIGN(pairs, WindowSearch(search, layer, std::move(pairs)).Run(times, ascent));
    return absl::OkStatus();
  }
  const double share = search.claim.Share(leg.hop->placed_before, layers.problem().stages.size());
  WHENABOUTS_ASSIGN(ProbedTime probed,
                    ProbeWindow(layers, layer, leg, search.route.beliefs.chances[layer], pairs,
                                kWorthMoving * share * search.claim.least_margin, search.context));
  ascent.route.legs[layer].placements[0].time = probed.time;
  ascent.gain += probed.gain;
  ascent.on_ends &= probed.at_an_end;
  pairs = std::move(probed.pair);
  return absl::OkStatus();
}

// Moves the start to the state in which the first pair has the highest score.
void ChooseStart(const CoordinateAscent& search, const Block& pairs, Ascent& ascent) {
  const auto score = [&](StateIndex state) {
    const double magnitude = pairs[1][state];
    if (!(magnitude > 0) || search.layers.problem().start.chances.upper[state] == 0)
      return -kInfinity;
    const Goal& goal = search.claim.goal;
    return goal.is_likelihood() ? goal.sign * std::log(magnitude) : pairs[0][state] / magnitude;
  };
  for (StateIndex state = 0; state < pairs.rows(); ++state) {
    const double gain = score(state) - score(ascent.route.start);
    if (!(gain > kWorthMoving * search.claim.least_margin)) continue;
    ascent.gain += gain;
    ascent.route.start = state;
  }
}

}  // namespace

absl::StatusOr<Ascent> CoordinateAscent::Ascend(const Boxes& boxes) const {
  Ascent ascent{{route.start, route.legs}};
  Block pairs = LastPairs(claim, layers);
  for (std::size_t layer = layers.size(); layer-- > 0;) {
    WHENABOUTS_TRY(PassLayer(*this, layer, Times::kMove, pairs, ascent));
    if (!claim.goal.is_likelihood() && boxes[layer].size() == 1 &&
        HasForgotten(pairs, route.beliefs.chances[layer], boxes[layer][0], claim.least_margin)) {
      return ascent;
    }
  }
  if (layers.problem().start.is_choice) ChooseStart(*this, pairs, ascent);
  return ascent;
}

absl::StatusOr<bool> CoordinateAscent::SharpenDownTo(std::size_t first_layer) const {
  if (!layers.uses_matrices()) return false;
  Ascent held{{route.start, route.legs}};
  Block pairs = LastPairs(claim, layers);
  for (std::size_t layer = layers.size(); layer-- > first_layer;) {
    WHENABOUTS_TRY(PassLayer(*this, layer, Times::kHold, pairs, held));
  }
  return held.sharpened;
}

}  // namespace whenabouts::envelope
