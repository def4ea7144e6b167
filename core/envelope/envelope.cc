#include "core/envelope/envelope.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/str_format.h"
#include "core/base/cache.h"
#include "core/envelope/ascent.h"
#include "core/envelope/corner.h"
#include "core/envelope/forward_envelope.h"
#include "core/envelope/strategy.h"
#include "core/envelope/sweep.h"

namespace whenabouts {
namespace {

constexpr std::size_t kMaxStageStates = 1 << 25;
constexpr int kMaxAscents = 200;
// The gap to claim, as a multiple of the rounding in the witness's own value.
constexpr double kLeastGapInNoise = 8;
// As a share of the tolerance.
constexpr double kNegligibleBend = 1.0 / 16;

// Below this, control matrices are ready about as soon as a first envelope without them.
constexpr std::size_t kStatesWorthAFirstEnvelope = 16;

// Lives as long as the method, whatever its size.
template <typename T>
struct Kept {
  T value;
  std::size_t Bytes() const { return 0; }
};
using Boxes = std::vector<BeliefBox>;

}  // namespace

struct EnvelopeMethod::Shared {
  Layers layers;
  Partition partition;
  bool last_resort;
  Cache once{SIZE_MAX};

  // What depends on the evidence alone is computed by the first refiner that needs it.
  template <typename T>
  absl::StatusOr<const T*> Once(const std::string& key, const WorkContext& context,
                                absl::FunctionRef<absl::StatusOr<T>()> compute) {
    const auto keep = [&]() -> absl::StatusOr<Kept<T>> {
      WHENABOUTS_ASSIGN(T value, compute());
      return Kept<T>{std::move(value)};
    };
    WHENABOUTS_ASSIGN(const auto kept, once.GetOrCompute<Kept<T>>(key, context, keep));
    return &kept->value;
  }

  absl::StatusOr<const Boxes*> Envelope(bool by_matrices, const WorkContext& context) {
    const EnvelopeBy by = by_matrices ? EnvelopeBy::kMatrices : EnvelopeBy::kVectors;
    return Once<Boxes>(by_matrices ? "by matrices" : "by vectors", context,
                       [&] { return ComputeForwardEnvelope(layers, partition, by, context); });
  }
};

namespace {

class EnvelopeRefiner : public Refiner {
 public:
  EnvelopeRefiner(std::shared_ptr<EnvelopeMethod::Shared> shared, Goal goal)
      : shared_(std::move(shared)), layers_(shared_->layers), goal_(std::move(goal)) {}

  absl::StatusOr<StepResult> Step(Bracket& bracket, const WorkContext& context) override {
    const absl::StatusOr<StepResult> result =
        boxes_ == nullptr ? Begin(bracket, context) : Refine(bracket, context);
    return absl::IsOutOfRange(result.status()) ? StepResult::kPrecisionExhausted : result;
  }

 private:
  absl::StatusOr<StepResult> Refine(Bracket& bracket, const WorkContext& context) {
    bool at_corner = false;
    if (partition_.empty()) {
      WHENABOUTS_TRY(Prepare(bracket, context));
      WHENABOUTS_ASSIGN(at_corner, GoToCorner(bracket, context));
    }
    if (!at_corner && !bracket.IsClosed()) WHENABOUTS_TRY(Climb(bracket, context));
    if (bracket.IsClosed()) return StepResult::kMore;
    if (IsOutOfPrecision(bracket)) return StepResult::kPrecisionExhausted;

    const Claim claim = NextClaim(bracket);
    WHENABOUTS_ASSIGN(const SweepResult sweep, Sweep(layers_, partition_, *boxes_, samples_, claim,
                                                     strategy_.WorkFor(claim, bracket), context));
    if (sweep.bound) bracket.ConfineOuter(*sweep.bound);
    if (bracket.IsClosed()) return StepResult::kMore;
    WHENABOUTS_TRY(samples_.Learn(layers_, sweep.lessons, context));
    if (at_corner && (!sweep.bound || !sweep.suspect.empty())) {
      // No ascent has sharpened the cells yet, so the failure says nothing about the claim.
      strategy_ = Strategy(layers_.size());
      return StepResult::kMore;
    }
    if (!sweep.suspect.empty()) return Retreat(claim, sweep, bracket, context);
    if (!sweep.bound)
      return strategy_.Overran(claim, bracket) ? StepResult::kMore : StepResult::kResourceLimit;
    strategy_.Passed(bracket, sweep.work);
    return StepResult::kMore;
  }

  absl::StatusOr<StepResult> Begin(Bracket& bracket, const WorkContext& context) {
    // The two sides begin with different parts, so that neither core waits.
    const bool by_matrices = layers_.problem().states() < kStatesWorthAFirstEnvelope;
    if (goal_.sign < 0) WHENABOUTS_TRY(UseEnvelope(by_matrices, bracket, context));
    using Start = std::shared_ptr<const Posterior>;
    WHENABOUTS_ASSIGN(const Start* start, shared_->Once<Start>("start", context, [&] {
      return FilterPossibleTiming(layers_.problem(), context);
    }));
    Offer(*start, bracket);
    noise_ = Width(goal_.ValueOf(**start));
    if (goal_.sign > 0) WHENABOUTS_TRY(UseEnvelope(by_matrices, bracket, context));
    return IsOutOfPrecision(bracket) ? StepResult::kPrecisionExhausted : StepResult::kMore;
  }

  // What the first update need not wait for.
  absl::Status Prepare(Bracket& bracket, const WorkContext& context) {
    WHENABOUTS_TRY(UseEnvelope(layers_.is_small(), bracket, context));
    WHENABOUTS_ASSIGN(const Samples* spread, shared_->Once<Samples>("samples", context, [&] {
      return Samples::Spread(layers_, context);
    }));
    samples_ = *spread;
    partition_ = shared_->partition;
    return absl::OkStatus();
  }

  absl::Status UseEnvelope(bool by_matrices, Bracket& bracket, const WorkContext& context) {
    WHENABOUTS_ASSIGN(boxes_, shared_->Envelope(by_matrices, context));
    if (goal_.is_likelihood()) return absl::OkStatus();
    Vector values = goal_.WeightsTowards(goal_.sign);
    for (double& value : values) value *= goal_.sign;
    bracket.ConfineOuter(goal_.sign * boxes_->back().Maximum(values));
    return absl::OkStatus();
  }

  static double Width(const Range& range) { return range.upper - range.lower; }

  void Offer(std::shared_ptr<const Posterior> posterior, Bracket& bracket) {
    if (!posterior->IsPossible()) return;
    const Range value = goal_.ValueOf(*posterior);
    if (bracket.Attain(value, std::move(posterior))) noise_ = Width(value);
  }

  absl::Status OfferTiming(Timing timing, Bracket& bracket, const WorkContext& context) {
    WHENABOUTS_ASSIGN(Posterior posterior, Filter(layers_.problem(), std::move(timing), context));
    Offer(std::make_shared<const Posterior>(std::move(posterior)), bracket);
    return absl::OkStatus();
  }

  double LeastGap(const Bracket& bracket) const {
    return kLeastGapInNoise * std::max(noise_, Roundings(16) * std::abs(bracket.inner()));
  }

  bool IsOutOfPrecision(const Bracket& bracket) const {
    if (!shared_->last_resort && LeastGap(bracket) > bracket.AllowedGap()) return true;
    return !(bracket.Gap() > 1.5 * LeastGap(bracket));
  }

  Claim NextClaim(const Bracket& bracket) const {
    return strategy_.NextClaim(goal_, bracket, LeastGap(bracket));
  }

  // Returns whether the witness is now a corner that is likely to be the optimum. Both sides share
  // the scan, as they begin with the same timing.
  absl::StatusOr<bool> GoToCorner(Bracket& bracket, const WorkContext& context) {
    const Problem& problem = layers_.problem();
    if (bracket.IsClosed() || !IsWorthScanning(problem)) return false;
    using Scans = std::vector<WindowScan>;
    const std::string key = absl::StrFormat("scans %p", goal_.weights.get());
    WHENABOUTS_ASSIGN(const Scans* scans, shared_->Once<Scans>(key, context, [&] {
      return ScanWindows(problem, goal_, problem.possible_timing, kPartsForACorner, context);
    }));
    const double scale = goal_.is_likelihood() ? 1 : bracket.inner();
    const std::optional<Timing> corner =
        StraightCorner(*scans, goal_.sign, kNegligibleBend * bracket.AllowedGap() / scale);
    if (!corner) return false;
    WHENABOUTS_TRY(OfferTiming(*corner, bracket, context));
    if (bracket.witness()->timing != *corner) return false;
    WHENABOUTS_ASSIGN(const Beliefs trace, Trace(layers_, *corner, context));
    samples_.Add(*corner, trace);
    return strategy_.TryAllTheWay();
  }

  // Ascends from the suspect, or else from the witness, as accurately as the next claim needs.
  absl::Status Climb(Bracket& bracket, const WorkContext& context) {
    Timing timing = suspect_.empty() ? bracket.witness()->timing : std::exchange(suspect_, {});
    Claim claim = NextClaim(bracket);
    // The ascent measures against the value reached, unless that is too near 0 to give a scale.
    if (bracket.inner() > claim.level / 2) claim.level = bracket.inner();
    double last_gain = 0;
    bool moved = timing != bracket.witness()->timing;
    WHENABOUTS_ASSIGN(Beliefs trace, Trace(layers_, timing, context));
    for (int round = 0; round < kMaxAscents; ++round) {
      const Review review{layers_, claim, timing, trace, partition_, context};
      WHENABOUTS_ASSIGN(Ascent ascent, review.Ascend(*boxes_));
      // Every pass over a large model is dear. If the times have all run to ends they are likely to
      // stay there, and proving that takes much the same work whatever the gap.
      const bool go_for_it = ascent.on_ends && !layers_.is_small() && strategy_.TryAllTheWay();
      if (ascent.timing == timing) break;
      timing = std::move(ascent.timing);
      moved = true;
      WHENABOUTS_ASSIGN(trace, Trace(layers_, timing, context));
      if (go_for_it) break;
      // Gains shrink geometrically, and along a ridge slowly.
      const double ratio = std::min(ascent.gain / std::exchange(last_gain, ascent.gain), 0.99);
      if (ascent.gain / (1 - ratio) < claim.least_margin / 16) break;
    }
    samples_.Add(timing, trace);
    return moved ? OfferTiming(std::move(timing), bracket, context) : absl::OkStatus();
  }

  // A sweep fails near a better timing, or where the samples made a margin look larger than it is.
  // The suspect's beliefs mend the latter, and the next climb starts from it.
  absl::StatusOr<StepResult> Retreat(const Claim& claim, const SweepResult& sweep,
                                     const Bracket& bracket, const WorkContext& context) {
    WHENABOUTS_ASSIGN(const Beliefs trace, Trace(layers_, sweep.suspect, context));
    const Review review{layers_, claim, sweep.suspect, trace, partition_, context};
    // The next sweep will get further, to cells that no ascent has seen.
    const std::size_t depth = layers_.size() - sweep.last_layer;
    WHENABOUTS_ASSIGN(const bool sharpened,
                      review.SharpenDownTo(sweep.last_layer - std::min(depth, sweep.last_layer)));
    const bool sampled = samples_.Add(sweep.suspect, trace);
    suspect_ = sweep.suspect;
    if (strategy_.Failed(sweep.work, sharpened, sampled)) return StepResult::kMore;
    return !shared_->last_resort || bracket.Gap() < 1000 * LeastGap(bracket)
               ? StepResult::kPrecisionExhausted
               : StepResult::kMethodExhausted;
  }

  const std::shared_ptr<EnvelopeMethod::Shared> shared_;
  const Layers& layers_;
  const Goal goal_;
  const Boxes* boxes_ = nullptr;  // Owned by `shared_`.
  Partition partition_;
  Samples samples_;
  Timing suspect_;
  double noise_ = 0;  // The width of the witness's value.
  Strategy strategy_{layers_.size()};
};

}  // namespace

absl::Status EnvelopeMethod::CheckSize(const Problem& problem) {
  if (problem.stages.size() * problem.states() <= kMaxStageStates) return absl::OkStatus();
  return absl::ResourceExhaustedError(absl::StrFormat(
      "%d imprecisely timed observations are too many for a model of %d states: the limit of their "
      "product is %d",
      problem.stages.size(), problem.states(), kMaxStageStates));
}

EnvelopeMethod::EnvelopeMethod(const Problem& problem, bool for_likelihood, bool last_resort) {
  const Layers layers(problem, for_likelihood);
  shared_ = std::make_shared<Shared>(layers, layers.CoarsestPartition(), last_resort);
}

std::unique_ptr<Refiner> EnvelopeMethod::MakeRefiner(Goal goal) const {
  return std::make_unique<EnvelopeRefiner>(shared_, std::move(goal));
}

}  // namespace whenabouts
