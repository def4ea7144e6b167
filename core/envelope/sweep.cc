#include "core/envelope/sweep.h"

#include <algorithm>
#include <cstdint>
#include <numbers>

#include "core/envelope/bezier.h"
#include "core/envelope/cover.h"
#include "core/transient/kernels.h"

namespace whenabouts {
namespace {

// The numbers that one layer's cover may hold, and those of the vectors enclosed at a time.
constexpr double kMaxCoverNumbers = 1 << 22;
constexpr std::size_t kMinCoverVectors = 64;
constexpr std::size_t kNumbersPerBatch = 1 << 13;
constexpr std::size_t kMostNumbersToFillAPanel = 1 << 17;
// A vector is overrated if one more layer leaves less than this share of its margin.
constexpr double kSurprisingShare = 0.5;
constexpr std::size_t kLessonsPerLayer = 48;
// A layer takes time in about this power of its cover's size.
constexpr double kWorkPower = 1.5;

// The vectors at a cut. For the likelihood, the true ones are 2^exponent times as large.
struct Front {
  Block pairs;
  std::vector<TimingTree::Node> timings;
  Vector margins;
  std::int64_t exponent = 0;
};

// A sparse product takes a full panel in little more time than one pair.
std::size_t PairsPerBatch(std::size_t numbers_per_pair) {
  const std::size_t least = numbers_per_pair <= kMostNumbersToFillAPanel ? kPanelWidth / 2 : 1;
  return std::max(least, kNumbersPerBatch / numbers_per_pair);
}

absl::Status CoverLayer(const Layers& layers, std::size_t layer, const std::vector<Cell>& cells,
                        const Front& front, double max_work, Cover& cover,
                        const WorkContext& context) {
  const std::size_t stride = front.pairs.stride();
  const double affordable = std::min(2 * std::pow(max_work, 1 / kWorkPower),
                                     kMaxCoverNumbers / static_cast<double>(stride + 32));
  const std::size_t max_vectors = std::max(kMinCoverVectors, static_cast<std::size_t>(affordable));
  const std::size_t batch = PairsPerBatch(stride * cells.size());
  for (std::size_t first = 0; first < front.timings.size(); first += batch) {
    const std::size_t count = std::min(batch, front.timings.size() - first);
    const Block pairs = front.pairs.Columns(2 * first, 2 * count);
    for (const Cell& cell : cells) {
      WHENABOUTS_ASSIGN(const Curves curves, layers.Enclose(layer, cell, pairs, context));
      for (std::size_t pair = 0; pair < count; ++pair) {
        cover.Add(PieceOf(curves, pair), cell.times, front.timings[first + pair]);
      }
    }
    WHENABOUTS_TRY(cover.Drain(max_vectors, context));
    if (cover.contradicted() || cover.overflowed()) break;
  }
  return absl::OkStatus();
}

// Notes the beliefs at which vectors of the front had the most overrated margins.
void CollectLessons(std::size_t layer, const Front& front, const Cover& cover,
                    std::vector<Lesson>& lessons) {
  std::vector<std::pair<double, Lesson>> surprises;
  for (std::size_t pair = 0; pair < front.margins.size(); ++pair) {
    const auto found = cover.tightest().find(front.timings[pair]);
    if (found == cover.tightest().end()) break;
    const Sighting& sighting = found->second;
    const double kept = sighting.margin / front.margins[pair];
    if (kept < kSurprisingShare)
      surprises.push_back({kept, {layer, sighting.sample, sighting.time}});
  }
  std::ranges::stable_sort(surprises, {}, &std::pair<double, Lesson>::first);
  surprises.resize(std::min(surprises.size(), kLessonsPerLayer));
  for (const auto& [kept, lesson] : surprises) lessons.push_back(lesson);
}

}  // namespace

absl::StatusOr<SweepResult> Sweep(const Layers& layers, const Partition& partition,
                                  const std::vector<BeliefBox>& boxes, const Samples& samples,
                                  const Claim& claim, double max_work, const WorkContext& context) {
  const Problem& problem = layers.problem();
  SweepResult result;
  TimingTree suffixes;
  Front front{claim.Terminal(problem.states()), {TimingTree::kRoot}};
  for (std::size_t layer = layers.size(); layer-- > 0 && !front.timings.empty();) {
    result.last_layer = layer;
    if (result.work >= max_work) return result;
    front.exponent += Rescale(front.pairs);
    Cover cover(claim, claim.Share(layer, layers.size()), boxes[layer], samples.At(layer),
                static_cast<double>(front.exponent) * std::numbers::ln2);
    WHENABOUTS_TRY(
        CoverLayer(layers, layer, partition[layer], front, max_work - result.work, cover, context));
    CollectLessons(layer, front, cover, result.lessons);
    if (cover.contradicted()) {
      const auto& [later, worst] = *std::ranges::min_element(
          cover.tightest(), {}, [](const auto& entry) { return entry.second.margin; });
      Timing timing = samples.TimingOf(layer, worst.sample);
      const Timing rest = suffixes.Path(suffixes.Add(later, worst.time));
      timing.insert(timing.end(), rest.begin(), rest.end());
      result.suspect = std::move(timing);
      return result;
    }
    if (cover.overflowed()) return result;

    WHENABOUTS_ASSIGN(const std::vector<CoverVector> vectors, std::move(cover).Finish(context));
    result.work += std::pow(static_cast<double>(vectors.size() + 1), kWorkPower);
    front = {Block(problem.states(), 0), {}, {}, front.exponent};
    for (const CoverVector& vector : vectors) {
      front.pairs.Append(vector.pair);
      front.margins.push_back(vector.margin);
      front.timings.push_back(suffixes.Add(vector.origin.later, vector.origin.time));
    }
  }

  double highest = -kInfinity;
  TimingTree::Node highest_timing = TimingTree::kRoot;
  for (std::size_t pair = 0; pair < front.timings.size(); ++pair) {
    const double value = boxes.front().Maximum(front.pairs[2 * pair]);
    if (value <= highest) continue;
    highest = value;
    highest_timing = front.timings[pair];
  }
  const double sign = claim.goal.sign;
  if (claim.goal.is_likelihood()) {
    const Range log = ScaledLog(sign * highest, front.exponent);
    result.bound = sign > 0 ? log.upper : log.lower;
  } else if (highest <= 0) {
    result.bound = claim.level;
  }
  if (!result.bound || sign * *result.bound > sign * claim.level) {
    result.suspect = suffixes.Path(highest_timing);
  }
  return result;
}

}  // namespace whenabouts
