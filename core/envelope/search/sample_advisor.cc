#include "core/envelope/search/sample_advisor.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/envelope/proof/curves/bezier.h"
#include "core/envelope/search/partition.h"
#include "core/envelope/search/slack.h"
#include "core/transient/kernels.h"

namespace whenabouts::envelope {
namespace {

// The numbers that one layer's cover may hold.
constexpr double kMaxCoverNumbers = 1 << 22;
constexpr std::size_t kMinCoverVectors = 64;
constexpr double kLargestLeeway = 1e-10;
constexpr double kBulgePerMargin = 8;
// A vector is overrated if one more layer leaves less than this share of its margin.
constexpr double kSurprisingShare = 0.5;
constexpr std::size_t kMissingSamplesPerHop = 48;
// A layer takes time in about this power of its cover's size.
constexpr double kWorkPower = 1.5;

constexpr double kWorkOfAJointControl = 0.02;

Leg LegOf(const Origin& origin) {
  Leg leg{origin.hop, {origin.placements.begin(), origin.placements.end()}};
  if (leg.placements.empty() && !origin.hop->stages.empty()) {
    leg.placements.push_back({origin.hop->stages[0], origin.time});
  }
  return leg;
}

}  // namespace

SampleAdvisor::SampleAdvisor(const Layers& layers, const Samples& samples,
                             const CrowdedSlices& crowded, const PlannedClaim& claim,
                             const SweepBudget& budget, Partition& partition)
    : layers_(layers),
      samples_(samples),
      crowded_(crowded),
      claim_(claim),
      budget_(budget),
      partition_(partition),
      findings_{.last_layer = layers.size()} {}

std::optional<Advisor::Limits> SampleAdvisor::BeginNode(std::size_t layer, std::size_t node,
                                                        double log_scale) {
  if (std::exchange(findings_.last_layer, layer) != layer) {
    later_ = std::move(earlier_);
    earlier_.assign(layers_.NodesBefore(layer), {});
  }
  if (findings_.work >= budget_.work) return std::nullopt;
  node_ = node;
  kept_ = 0;
  beliefs_ = &samples_.At(layer, node);
  share_ = claim_.Share(layers_[layer].HopsFrom(node).front().placed_before,
                        layers_.problem().stages.size());
  values_ = magnitudes_ = offsets_ = Vector(beliefs_->log_likelihoods.size());
  if (claim_.goal.is_likelihood()) {
    const double level =
        claim_.level - static_cast<double>(layers_.problem().exponent) * std::numbers::ln2;
    std::ranges::transform(beliefs_->log_likelihoods, offsets_.begin(), [&](double log_likelihood) {
      return claim_.goal.sign * std::exp(level - log_likelihood - log_scale);
    });
  }
  const double affordable =
      std::min(2 * std::pow(budget_.work - findings_.work, 1 / kWorkPower),
               kMaxCoverNumbers / static_cast<double>(beliefs_->chances.stride() + 32));
  return Limits{std::max(kMinCoverVectors, static_cast<std::size_t>(affordable)),
                std::min(kLargestLeeway, share_ * claim_.least_margin / 16),
                crowded_.ExtraDegreeAt(layers_[layer].start())};
}

void SampleAdvisor::BeginHop(const Hop& hop) {
  hop_ = &hop;
  tightest_.clear();
  tightest_control_ = {};
  tail_matters_ = false;
}

absl::Status SampleAdvisor::EndHop(const Block& later, const WorkContext& context) {
  CollectMissingSamples();
  const auto worst = std::ranges::min_element(tightest_, {}, &TightestPoint::margin);
  if (worst != tightest_.end() && worst->margin <= 0) Suspect(*worst);
  if (tail_matters_) {
    findings_.coarse.push_back(
        {.times = layers_[findings_.last_layer].window[0], .tail_matters = true});
  } else if (tightest_control_.margin < kInfinity) {
    WHENABOUTS_TRY(CompareWithProduct(later, context));
  }
  return absl::OkStatus();
}

// A control that is far from the product at its own times shows that the slice is too wide.
absl::Status SampleAdvisor::CompareWithProduct(const Block& later, const WorkContext& context) {
  const auto& [margin, sample, origin] = tightest_control_;
  const std::size_t layer = findings_.last_layer;
  Beliefs belief{beliefs_->chances.Columns(sample, 1), {0}};
  WHENABOUTS_TRY(PassForward(layers_, layer, LegOf(origin), Reuse::kOnce, belief, context));
  const double offset = offsets_[sample] * std::exp(-belief.log_likelihoods[0]);
  const double exact = (offset - Dot(belief.chances[0], later[2 * origin.later])) /
                       Dot(belief.chances[0], later[2 * origin.later + 1]);
  if (margin <= 0 && !(exact > 0) && !findings_.suspect) Suspect(tightest_control_);
  const double allowed = share_ * claim_.Believed(std::max(exact, claim_.least_margin));
  if (exact - margin > allowed) {
    findings_.coarse.push_back({.times = layers_[layer].window[0],
                                .near = origin.placements,
                                .excess = (exact - margin) / allowed});
  }
  return absl::OkStatus();
}

std::vector<Cell> SampleAdvisor::Sharpen(const Cell& cell, const Curves& curves) {
  const std::size_t layer = findings_.last_layer;
  std::vector<Cell>& cells = partition_[layer];
  if (layers_.uses_matrices() || !HasRoomToSharpen(layers_, layer, cells.size())) return {};
  const Block none;
  const SlackAllowance allowance{
      claim_, share_, beliefs_->chances, offsets_,
      layer + 1 < layers_.size() ? samples_.At(layer + 1, hop_->to).chances : none};
  if (!allowance.IsExceededBy(curves)) return {};
  std::vector<Cell> parts = envelope::Sharpen(layers_, layer, cell);
  if (parts.empty()) return parts;
  const auto place =
      std::ranges::find(cells, cell.times.from, [](const Cell& each) { return each.times.from; });
  cells.insert(cells.erase(place), parts.begin(), parts.end());
  findings_.sharpened = true;
  return parts;
}

void SampleAdvisor::EndNode(std::span<const CoverVector> kept) {
  findings_.vectors += kept.size();
  findings_.work += std::pow(static_cast<double>(kept.size() + 1), kWorkPower);
  const Start& start = layers_.problem().start;
  std::vector<Later>& vectors = earlier_[node_];
  vectors.reserve(kept.size());
  for (const auto& [pair, origin, margin] : kept) {
    const LegTree::Link rest = later_[origin.hop->to][origin.later].legs;
    Later& vector = vectors.emplace_back(Later{later_legs_.Add(rest, LegOf(origin)), margin});
    if (findings_.last_layer > 0 || !start.is_choice) continue;
    vector.worst_start = layers_.problem().possible.start;
    for (StateIndex state = 0; state < pair.rows(); ++state) {
      if (start.chances.upper[state] > 0 && pair[0][state] > pair[0][vector.worst_start]) {
        vector.worst_start = state;
      }
    }
  }
}

std::pair<double, std::size_t> SampleAdvisor::LeastMargin(const Block& pairs, std::size_t pair) {
  const Block& beliefs = beliefs_->chances;
  DotEach(beliefs.data(), beliefs.stride(), {pairs[2 * pair].data(), pairs.stride()}, values_);
  DotEach(beliefs.data(), beliefs.stride(), {pairs[2 * pair + 1].data(), pairs.stride()},
          magnitudes_);
  std::pair<double, std::size_t> least = {kInfinity, 0};
  for (std::size_t sample = 0; sample < offsets_.size(); ++sample) {
    if (magnitudes_[sample] == 0) continue;
    least = std::min(least, {(offsets_[sample] - values_[sample]) / magnitudes_[sample], sample});
  }
  return least;
}

void SampleAdvisor::NotePoint(double margin, std::size_t sample, const Origin& origin) {
  contradicted_ |= margin <= 0;
  tightest_.resize(std::max(tightest_.size(), origin.later + 1));
  TightestPoint& tightest = tightest_[origin.later];
  if (margin < tightest.margin) tightest = {margin, sample, origin};
}

double SampleAdvisor::MarginOfPoint(const Block& pairs, std::size_t pair, const Origin& origin) {
  const auto [margin, sample] = LeastMargin(pairs, pair);
  NotePoint(margin, sample, origin);
  return margin;
}

double SampleAdvisor::MarginOfJointControl(const JointControl& control, const Origin& origin) {
  findings_.work += kWorkOfAJointControl;
  const auto [margin, sample] = LeastMargin(control.pair, 0);
  if (margin == kInfinity) return margin;
  const double tail = Dot(beliefs_->chances[sample], control.tail) / magnitudes_[sample];
  tail_matters_ |=
      tail > share_ * claim_.Believed(std::max(margin + tail, claim_.least_margin)) / 2;
  if (hop_->stages.size() == 1) return margin;  // The cover asks again about its curve.
  if (control.is_corner) {
    NotePoint(margin, sample, origin);
    return margin;
  }
  contradicted_ |= margin <= 0;
  if (margin < tightest_control_.margin) tightest_control_ = {margin, sample, origin};
  return margin;
}

Advisor::Treatment SampleAdvisor::Treat(const CoverVector& apex, const Piece& piece) {
  const double ends = std::min(piece.start_margin, piece.end_margin);
  const double acceptable = std::isinf(ends) ? 0 : ends - claim_.Spendable(share_, ends);
  if (apex.margin > acceptable && IsFlat(apex, piece)) return Treatment::kKeepApex;
  const bool short_enough = std::ldexp(claim_.trust, static_cast<int>(piece.depth)) >= 1;
  if (!short_enough || !VanishesAtAnEnd(piece.controls)) return Treatment::kHalve;
  for (std::size_t control = 1; control + 1 < PairCount(piece.controls); ++control) {
    if (MarginOfControl(piece.controls, control) < acceptable) return Treatment::kHalve;
  }
  return Treatment::kUseControls;
}

// A bulging piece may peak at a belief that lies between the samples, however harmless it is at
// them.
bool SampleAdvisor::IsFlat(const CoverVector& apex, const Piece& piece) const {
  for (std::size_t sample = 0; sample < offsets_.size(); ++sample) {
    const auto expected = [&](std::span<const double> column) {
      return Dot(beliefs_->chances[sample], column);
    };
    const double magnitude = expected(apex.pair[1]);
    if (magnitude == 0) continue;
    const double top = expected(apex.pair[0]);
    const double chord =
        (expected(piece.controls[0]) + expected(piece.controls[piece.controls.columns() - 2])) / 2;
    const double margin = kBulgePerMargin * (offsets_[sample] - top) / magnitude;
    if (std::abs(top - chord) > claim_.Spendable(share_, margin) * magnitude) return false;
  }
  return true;
}

// A vector that only passes a layer has been raised where it was made.
double SampleAdvisor::RaiseFor(const CoverVector& vector) {
  findings_.hit_vector_limit |= ++kept_ > budget_.vectors_at_a_node;
  if (vector.origin.hop->stages.empty()) return 0;
  return claim_.Spendable(share_, std::isinf(vector.margin) ? claim_.least_margin : vector.margin);
}

// Notes the beliefs at which the later vectors had the most overrated margins.
void SampleAdvisor::CollectMissingSamples() {
  std::vector<std::pair<double, const TightestPoint*>> surprises;
  for (std::size_t index = 0; index < tightest_.size(); ++index) {
    const std::optional<double>& before = later_[hop_->to][index].margin;
    if (before && tightest_[index].margin / *before < kSurprisingShare &&
        tightest_[index].origin.hop != nullptr) {
      surprises.emplace_back(tightest_[index].margin / *before, &tightest_[index]);
    }
  }
  std::ranges::sort(surprises);
  surprises.resize(std::min(surprises.size(), kMissingSamplesPerHop));
  for (const auto& [share, point] : surprises) {
    findings_.missing.push_back({findings_.last_layer, point->sample, LegOf(point->origin)});
  }
}

void SampleAdvisor::Suspect(const TightestPoint& point) {
  Route route = samples_.RouteTo(findings_.last_layer, node_, point.sample);
  route.legs.push_back(LegOf(point.origin));
  const std::vector<Leg> rest = later_legs_.Path(later_[hop_->to][point.origin.later].legs);
  route.legs.insert(route.legs.end(), rest.begin(), rest.end());
  findings_.suspect = ScenarioOf(layers_, route.start, route.legs);
}

SweepFindings SampleAdvisor::Finish(const SweepResult& result) && {
  if (result.worst_vector) {
    const Later& worst = earlier_[0][*result.worst_vector];
    findings_.suspect = ScenarioOf(layers_, worst.worst_start, later_legs_.Path(worst.legs));
  }
  return std::move(findings_);
}

}  // namespace whenabouts::envelope
