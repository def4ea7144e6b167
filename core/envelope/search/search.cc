#include "core/envelope/search/search.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/str_format.h"
#include "core/envelope/search/ascent.h"
#include "core/envelope/search/cone_plan.h"
#include "core/envelope/search/corner.h"
#include "core/envelope/search/partition.h"
#include "core/envelope/search/reorder.h"

namespace whenabouts::envelope {
namespace {

constexpr int kMaxAscents = 200;
constexpr std::size_t kScenariosToSampleAgain = 32;
// Shares of the value, and of the least margin, that a change of order must gain.
constexpr double kLeastGainWithoutSweeps = 1e-9;
constexpr double kWorthReordering = 1e-3;
// The gap to claim, as a multiple of the rounding in the witness's own value.
constexpr double kLeastGapInNoise = 8;
// As a share of the tolerance.
constexpr double kNegligibleBend = 1.0 / 16;
// In each layer of all sweeps so far, and at one node of one sweep.
constexpr std::size_t kVectorsWorthSamples = 4;
constexpr std::size_t kVectorsWorthCones = 48;
// Above this, an ascent is not repeated only to confirm its result.
constexpr std::size_t kMostStatesToConfirm = 2048;

// Below this, control matrices are ready about as soon as a first envelope without them.
constexpr std::size_t kStatesWorthAFirstEnvelope = 16;

}  // namespace

absl::StatusOr<StepResult> Search::Step(const WorkContext& context) {
  const absl::StatusOr<StepResult> result = phase_ == Phase::kNew ? FindFirstBounds(context)
                                            : phase_ == Phase::kCannotSweep ? OnlyAscend(context)
                                                                            : Refine(context);
  return absl::IsOutOfRange(result.status()) ? StepResult::kPrecisionExhausted : result;
}

absl::StatusOr<StepResult> Search::FindFirstBounds(const WorkContext& context) {
  auto crowded = CrowdedSlices::Coarsest(problem_, context);
  absl::Status status = crowded.status();
  if (crowded.ok()) {
    crowded_ = *std::move(crowded);
    status = certifier_.UseCuts(crowded_.cuts(), context);
  }
  if (absl::IsResourceExhausted(status)) {
    WHENABOUTS_TRY(certifier_.OfferPossibleScenario(context));
    phase_ = Phase::kCannotSweep;
    return StepResult::kMore;
  }
  WHENABOUTS_TRY(status);
  partition_ = CoarsestPartition(layers());
  // The two sides begin with different parts, so that neither core waits. An envelope over
  // overlapping windows can take long, and is left for the next step.
  const auto use_envelope = [&] {
    return problem_.states() < kStatesWorthAFirstEnvelope ? UseMatrices(context)
                                                          : UseCones(1, context);
  };
  const bool now = !problem_.has_overlap;
  if (now && goal_.sign < 0) WHENABOUTS_TRY(use_envelope());
  WHENABOUTS_TRY(certifier_.OfferPossibleScenario(context));
  if (now && goal_.sign > 0) WHENABOUTS_TRY(use_envelope());
  phase_ = Phase::kHasFirstBounds;
  return IsOutOfPrecision() ? StepResult::kPrecisionExhausted : StepResult::kMore;
}

// Where overlapping windows would need too many slices, only the witness can improve.
absl::StatusOr<StepResult> Search::OnlyAscend(const WorkContext& context) {
  Scenario scenario = bracket_.witness()->scenario;
  WHENABOUTS_ASSIGN(const double gain,
                    Reorder(problem_, goal_, kLeastGainWithoutSweeps, scenario, context));
  const double before = bracket_.inner();
  if (gain > 0) WHENABOUTS_TRY(certifier_.OfferScenario(std::move(scenario), context));
  const bool gained = std::abs(bracket_.inner() - before) > bracket_.AllowedGap() / 16;
  return gained ? StepResult::kMore : StepResult::kResourceLimit;
}

absl::StatusOr<StepResult> Search::Refine(const WorkContext& context) {
  bool at_corner = false;
  if (phase_ == Phase::kHasFirstBounds) {
    WHENABOUTS_TRY(PrepareSweeps(context));
    WHENABOUTS_ASSIGN(at_corner, GoToCorner(context));
  }
  WHENABOUTS_TRY(SampleMoreIfWorthIt(context));
  if (!at_corner && !bracket_.IsClosed()) WHENABOUTS_TRY(Ascend(context));
  if (bracket_.IsClosed()) return StepResult::kMore;
  if (IsOutOfPrecision()) return StepResult::kPrecisionExhausted;

  const PlannedClaim claim = NextClaim();
  SweepBudget budget{strategy_.WorkFor(claim, bracket_)};
  if (cones_ < ConePlan::Affordable(layers())) budget.vectors_at_a_node = kVectorsWorthCones;
  SampleAdvisor advisor(layers(), samples_, crowded_, claim, budget, partition_);
  WHENABOUTS_ASSIGN(const SweepResult result,
                    certifier_.TryClaim(claim.level, partition_, advisor, context));
  if (bracket_.IsClosed()) return StepResult::kMore;
  const SweepFindings sweep = std::move(advisor).Finish(result);
  covered_ += sweep.vectors;
  if (sweep.suspect) ++failures_;
  WHENABOUTS_TRY(samples_.AddMissing(layers(), sweep.missing, context));
  // Cones take a while, and a bound that is off by a large factor must not wait for them.
  const bool can_wait = !strategy_.IsLeaping() || bracket_.Gap() < std::abs(bracket_.inner()) / 2;
  if (sweep.hit_vector_limit && !sweep.suspect && can_wait) {
    // Narrower boxes make the covers small.
    cones_ = ConePlan::Affordable(layers());
    WHENABOUTS_TRY(UseCones(cones_, context));
    return StepResult::kMore;
  }
  if (at_corner && (!result.bound || sweep.suspect)) {
    // No ascent has tried the corner yet, so the failure says nothing about the claim.
    strategy_ = Strategy(problem_.stages.size());
    return StepResult::kMore;
  }
  if (sweep.suspect || (!result.bound && !sweep.coarse.empty())) {
    return RecoverFromFailure(claim, sweep, context);
  }
  if (!result.bound) {
    return strategy_.Overran(claim, bracket_) ? StepResult::kMore : StepResult::kResourceLimit;
  }
  strategy_.Passed(bracket_, sweep.work);
  return StepResult::kMore;
}

// What the first update need not wait for.
absl::Status Search::PrepareSweeps(const WorkContext& context) {
  WHENABOUTS_TRY(layers().uses_matrices() ? UseMatrices(context) : UseCones(cones_, context));
  phase_ = Phase::kSweeping;
  has_thorough_spread_ |= problem_.has_overlap && layers().uses_matrices();
  return UseSpread(context);
}

absl::Status Search::UseMatrices(const WorkContext& context) {
  return certifier_.UseEnvelope("by matrices", partition_, nullptr, context);
}

absl::Status Search::UseCones(std::size_t count, const WorkContext& context) {
  const ConePlan plan(layers(), count);
  return certifier_.UseEnvelope(absl::StrFormat("by %d cones", count), plan.FirstCells(), &plan,
                                context);
}

absl::Status Search::UseSpread(const WorkContext& context) {
  const auto spread = [&] { return Samples::Spread(layers(), has_thorough_spread_, context); };
  if (has_recut_) {
    WHENABOUTS_ASSIGN(samples_, spread());
  } else {
    const char* const key = has_thorough_spread_ ? "thorough samples" : "samples";
    WHENABOUTS_ASSIGN(const Samples* shared, shared_.once.Get<Samples>(key, context, spread));
    samples_ = *shared;
  }
  for (const Scenario& scenario : sampled_) {
    WHENABOUTS_ASSIGN(const Route route, Trace(layers(), scenario, context));
    samples_.Add(route);
  }
  return absl::OkStatus();
}

// More samples spare failures. They are bought once the sweeps have cost about as much.
absl::Status Search::SampleMoreIfWorthIt(const WorkContext& context) {
  const bool is_worth_it = covered_ / layers().size() + failures_ >= kVectorsWorthSamples ||
                           cones_ > 1 || (layers().uses_matrices() && failures_ > 0);
  if (has_thorough_spread_ || !is_worth_it) return absl::OkStatus();
  has_thorough_spread_ = true;
  return UseSpread(context);
}

// Returns whether anything has changed.
absl::StatusOr<bool> Search::Recut(std::span<const CoarseSlice> coarse,
                                   const WorkContext& context) {
  CrowdedSlices finer = crowded_;
  if (!finer.Refine(coarse)) return false;
  if (finer.cuts() != crowded_.cuts()) {
    const absl::Status status = certifier_.UseCuts(finer.cuts(), context);
    if (absl::IsResourceExhausted(status)) return false;
    WHENABOUTS_TRY(status);
    // Only the crowded layers are new, and only they have no cells.
    std::erase_if(partition_, [](const std::vector<Cell>& cells) { return cells.empty(); });
    Partition partition(layers().size());
    for (std::size_t layer = 0, old = 0; layer < partition.size(); ++layer) {
      if (!layers().IsCrowded(layer)) partition[layer] = std::move(partition_[old++]);
    }
    partition_ = std::move(partition);
    has_recut_ = true;
    WHENABOUTS_TRY(PrepareSweeps(context));
  }
  crowded_ = std::move(finer);
  return true;
}

// Returns whether any of the scenario's beliefs was new.
bool Search::AddSamples(const Scenario& scenario, const Route& route) {
  if (!samples_.Add(route)) return false;
  sampled_.push_back(scenario);
  if (sampled_.size() > kScenariosToSampleAgain) sampled_.pop_front();
  return true;
}

double Search::LeastGap() const {
  return kLeastGapInNoise *
         std::max(certifier_.witness_noise(), Roundings(16) * std::abs(bracket_.inner()));
}

bool Search::IsOutOfPrecision() const {
  if (!shared_.last_resort && LeastGap() > bracket_.AllowedGap()) return true;
  return !(bracket_.Gap() > 1.5 * LeastGap());
}

// Returns whether the witness is now a corner that is likely to be the optimum. Both sides share
// the scan, as they begin with the same timing.
absl::StatusOr<bool> Search::GoToCorner(const WorkContext& context) {
  if (bracket_.IsClosed() || !IsWorthScanning(problem_)) return false;
  using Scans = std::vector<WindowScan>;
  const std::string key = absl::StrFormat("scans %p", goal_.weights.get());
  WHENABOUTS_ASSIGN(const Scans* scans, shared_.once.Get<Scans>(key, context, [&] {
    return ScanWindows(problem_, goal_, problem_.possible.timing, kPartsForACorner, context);
  }));
  const double scale = goal_.is_likelihood() ? 1 : bracket_.inner();
  const std::optional<Timing> corner =
      StraightCorner(*scans, goal_.sign, kNegligibleBend * bracket_.AllowedGap() / scale);
  if (!corner) return false;
  WHENABOUTS_TRY(certifier_.OfferScenario({*corner}, context));
  if (bracket_.witness()->scenario.timing != *corner) return false;
  WHENABOUTS_ASSIGN(const Route route, Trace(layers(), {*corner}, context));
  samples_.Add(route);
  return strategy_.TryAllTheWay();
}

// Ascends from the suspect, or else from the witness, as accurately as the next claim needs.
absl::Status Search::Ascend(const WorkContext& context) {
  Scenario scenario = std::exchange(suspect_, std::nullopt).value_or(bracket_.witness()->scenario);
  PlannedClaim claim = NextClaim();
  // The ascent measures against the value reached, unless that is too near 0 to give a scale.
  if (bracket_.inner() > claim.level / 2) claim.level = bracket_.inner();
  double last_gain = 0;
  WHENABOUTS_ASSIGN(Route route, Trace(layers(), scenario, context));
  for (int round = 0; round < kMaxAscents; ++round) {
    const CoordinateAscent search{layers(), claim, route, partition_, context};
    WHENABOUTS_ASSIGN(Ascent ascent, search.Ascend(*certifier_.boxes()));
    // Every pass over a large model is dear. If the times have all run to ends they are likely to
    // stay there, and proving that takes much the same work whatever the gap. A small model loses
    // little by trying.
    const bool go_for_it = (ascent.on_ends || layers().uses_matrices()) && !problem_.has_overlap &&
                           strategy_.TryAllTheWay();
    if (go_for_it) claim.least_margin = NextClaim().least_margin;
    Scenario next =
        ascent.gain > 0 ? ScenarioOf(layers(), ascent.route.start, ascent.route.legs) : scenario;
    if (problem_.has_overlap) {
      WHENABOUTS_ASSIGN(
          const double gain,
          Reorder(problem_, goal_, kWorthReordering * claim.least_margin, next, context));
      ascent.gain += gain;
    }
    if (next == scenario) break;
    scenario = std::move(next);
    WHENABOUTS_ASSIGN(route, Trace(layers(), scenario, context));
    if (go_for_it && problem_.states() > kMostStatesToConfirm) break;
    // Gains shrink geometrically, and along a ridge slowly.
    const double ratio = std::min(ascent.gain / std::exchange(last_gain, ascent.gain), 0.99);
    if (ascent.gain / (1 - ratio) < claim.least_margin / 16) break;
  }
  AddSamples(scenario, route);
  if (scenario == bracket_.witness()->scenario) return absl::OkStatus();
  return certifier_.OfferScenario(std::move(scenario), context);
}

// A sweep fails near a better scenario, where the samples made a margin look larger than it is, or
// where a crowded slice is too coarse. The suspect's beliefs mend the second, and the next ascent
// starts from it.
absl::StatusOr<StepResult> Search::RecoverFromFailure(const PlannedClaim& claim,
                                                      const SweepFindings& sweep,
                                                      const WorkContext& context) {
  bool sampled = false;
  bool sharpened = sweep.sharpened;
  suspect_ = sweep.suspect;
  if (suspect_) {
    WHENABOUTS_ASSIGN(const Route route, Trace(layers(), *suspect_, context));
    const CoordinateAscent search{layers(), claim, route, partition_, context};
    // The next sweep will get further, to cells that no ascent has seen.
    const std::size_t depth = layers().size() - sweep.last_layer;
    WHENABOUTS_ASSIGN(const bool further,
                      search.SharpenDownTo(sweep.last_layer - std::min(depth, sweep.last_layer)));
    sharpened |= further;
    sampled = AddSamples(*suspect_, route);
  }
  // A failure that coarse slices explain says nothing against the strategy.
  WHENABOUTS_ASSIGN(const bool refined, Recut(sweep.coarse, context));
  if (refined || strategy_.Failed(sweep.work, sharpened, sampled)) return StepResult::kMore;
  return !shared_.last_resort || bracket_.Gap() < 1000 * LeastGap()
             ? StepResult::kPrecisionExhausted
             : StepResult::kMethodExhausted;
}

}  // namespace whenabouts::envelope
