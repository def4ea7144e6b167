#include "core/envelope/ascent.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/envelope/profile.h"
#include "core/transient/kernels.h"

namespace whenabouts {
namespace {

constexpr std::size_t kMaxCellsPerLayer = 512;
// A move must gain this share of the least margin, so that flat times stay where they are cached.
constexpr double kWorthMoving = 1e-3;
// Two more halvings make up for this much slack. A forward cell is worth them, as it is computed
// only once.
constexpr double kSlackWorthGoingForward = 256;

enum class Times { kMove, kHold };

struct Choice {
  std::size_t profile = 0;
  double position = 0;
  double score = -kInfinity;
};

// The search in one window.
class WindowSearch {
 public:
  WindowSearch(const Review& review, std::size_t layer, Block pairs)
      : layers_(review.layers),
        claim_(review.claim),
        context_(review.context),
        layer_(layer),
        belief_(review.trace.chances[layer]),
        cells_(review.partition[layer]),
        pairs_(std::move(pairs)) {
    Rescale(pairs_);
  }

  // Moves the layer's time in `ascent`, and returns the pairs at the layer's start.
  absl::StatusOr<Block> Run(Times times, Ascent& ascent) {
    WHENABOUTS_TRY(AddProfiles(cells_));
    Choice best = Best();
    while (true) {
      WHENABOUTS_ASSIGN(const bool sharpened, SharpenBlurred(best.score));
      if (!sharpened) break;
      ascent.sharpened = true;
      best = Best();
    }
    cells_.clear();
    for (const Profile& profile : profiles_) cells_.push_back(profile.cell());

    double& time = ascent.timing[layer_];
    Choice chosen;
    while (chosen.profile + 1 < cells_.size() && cells_[chosen.profile].times.to < time) {
      ++chosen.profile;
    }
    chosen.position = profiles_[chosen.profile].PositionOf(time);
    chosen.score = profiles_[chosen.profile].ScoreAt(chosen.position);
    const double share = claim_.Share(layer_, layers_.size());
    if (times == Times::kMove &&
        best.score > chosen.score + kWorthMoving * share * claim_.least_margin) {
      ascent.gain += best.score - chosen.score;
      chosen = best;
      time = profiles_[best.profile].TimeAt(best.position);
    }
    ascent.on_ends &= chosen.position == 0 || chosen.position == 1;
    return profiles_[chosen.profile].BothWaysAt(chosen.position);
  }

 private:
  absl::StatusOr<Profile> ProfileOf(const Cell& cell) const {
    WHENABOUTS_ASSIGN(Curves curves, layers_.Enclose(layer_, cell, pairs_, context_));
    return Profile(cell, std::move(curves), belief_, claim_.goal.is_likelihood());
  }

  absl::Status AddProfiles(const std::vector<Cell>& cells) {
    for (const Cell& cell : cells) {
      WHENABOUTS_ASSIGN(Profile profile, ProfileOf(cell));
      profiles_.push_back(std::move(profile));
    }
    return absl::OkStatus();
  }

  // A fast part of the model that nothing observes blurs forward curves only. Returns whether
  // `profile` has been replaced by the backward one.
  absl::StatusOr<bool> TurnIfClearer(Profile& profile) const {
    Cell cell = profile.cell();
    if (!std::exchange(cell.forward, false)) return false;
    WHENABOUTS_ASSIGN(Profile backward, ProfileOf(cell));
    if (profile.Slack() <= kSlackWorthGoingForward * backward.Slack()) return false;
    profile = std::move(backward);
    return true;
  }

  Choice Best() const {
    const double resolution =
        std::min(claim_.least_margin, 1e-2) * std::pow(claim_.boldness, 3) / 100;
    Choice best;
    for (std::size_t index = 0; index < profiles_.size(); ++index) {
      const auto [position, score] = profiles_[index].Peak(resolution);
      if (score > best.score) best = {index, position, score};
    }
    return best;
  }

  absl::StatusOr<bool> SharpenBlurred(double best_score) {
    const std::size_t count = profiles_.size();
    const std::size_t most = kMaxCellsPerLayer + layers_.problem().stages[layer_].window.size();
    const double share = claim_.Share(layer_, layers_.size()) / 2;
    bool sharpened = false;
    for (Profile& profile : std::exchange(profiles_, {})) {
      std::vector<Cell> sharper;
      if (count < most && profile.IsBlurred(best_score, claim_, share)) {
        WHENABOUTS_ASSIGN(const bool turned, TurnIfClearer(profile));
        if (!turned) sharper = layers_.Sharpen(layer_, profile.cell());
        sharpened |= turned;
      }
      if (sharper.empty()) profiles_.push_back(std::move(profile));
      WHENABOUTS_TRY(AddProfiles(sharper));
      sharpened |= !sharper.empty();
    }
    return sharpened;
  }

  const Layers& layers_;
  const Claim& claim_;
  const WorkContext& context_;
  const std::size_t layer_;
  const std::span<const double> belief_;
  std::vector<Cell>& cells_;
  Block pairs_;
  std::vector<Profile> profiles_;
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

// The claim's last pair, followed by its negation.
Block BothWays(const Claim& claim, std::size_t states) {
  Block pairs = claim.Terminal(states);
  pairs.Append(Block(pairs));
  for (double& value : pairs[2]) value = -value;
  return pairs;
}

}  // namespace

absl::StatusOr<Ascent> Review::Ascend(const std::vector<BeliefBox>& boxes) const {
  Ascent ascent{timing};
  Block pairs = BothWays(claim, layers.problem().states());
  for (std::size_t layer = layers.size(); layer-- > 0;) {
    WHENABOUTS_ASSIGN(pairs,
                      WindowSearch(*this, layer, std::move(pairs)).Run(Times::kMove, ascent));
    if (!claim.goal.is_likelihood() &&
        HasForgotten(pairs, trace.chances[layer], boxes[layer], claim.least_margin)) {
      break;
    }
  }
  return ascent;
}

absl::StatusOr<bool> Review::SharpenDownTo(std::size_t first_layer) const {
  Ascent held{timing};
  Block pairs = BothWays(claim, layers.problem().states());
  for (std::size_t layer = layers.size(); layer-- > first_layer;) {
    WHENABOUTS_ASSIGN(pairs, WindowSearch(*this, layer, std::move(pairs)).Run(Times::kHold, held));
  }
  return held.sharpened;
}

}  // namespace whenabouts
