#pragma once

#include <deque>
#include <optional>

#include "core/base/computed_once.h"
#include "core/envelope/proof/certifier.h"
#include "core/envelope/search/sample_advisor.h"
#include "core/envelope/search/strategy.h"

// This folder decides what the proof should try, in the terms of proof/certifier.h. It reads the
// bounds and cannot move them. An *ascent* improves the witness one time after another, and
// sharpens cells on its way. *Samples* are beliefs of real timings, at which a vector's *margin*
// says how far it is from contradicting the claim. A sweep that fails names a *suspect*: a timing
// that beats the witness or has beliefs that the samples lacked. The *strategy* picks each level.
namespace whenabouts::envelope {

// What the searches of one problem share. Thread-safe.
struct SharedSearch {
  // Unless it is set, a search gives up as soon as the propagator's tail may be what keeps it from
  // the tolerance.
  const bool last_resort;
  ComputedOnce once;
};

// The search for one goal. What it is given must outlive it. Not thread-safe.
class Search {
 public:
  Search(SharedSearch& shared, Certifier& certifier)
      : shared_(shared),
        certifier_(certifier),
        problem_(certifier.problem()),
        goal_(certifier.goal()),
        bracket_(certifier.bracket()) {}

  // As Refiner::Step.
  absl::StatusOr<StepResult> Step(const WorkContext& context);

 private:
  absl::StatusOr<StepResult> FindFirstBounds(const WorkContext& context);
  absl::StatusOr<StepResult> Refine(const WorkContext& context);
  absl::Status PrepareSweeps(const WorkContext& context);
  absl::Status UseMatrices(const WorkContext& context);
  absl::Status UseCones(std::size_t count, const WorkContext& context);
  absl::Status UseSpread(const WorkContext& context);
  absl::Status SampleMoreIfWorthIt(const WorkContext& context);
  absl::StatusOr<bool> Recut(std::span<const CoarseSlice> coarse, const WorkContext& context);
  absl::StatusOr<StepResult> OnlyAscend(const WorkContext& context);
  bool AddSamples(const Scenario& scenario, const Route& route);
  const Layers& layers() const { return certifier_.layers(); }
  double LeastGap() const;
  bool IsOutOfPrecision() const;
  PlannedClaim NextClaim() const { return strategy_.NextClaim(goal_, bracket_, LeastGap()); }
  absl::StatusOr<bool> GoToCorner(const WorkContext& context);
  absl::Status Ascend(const WorkContext& context);
  absl::StatusOr<StepResult> RecoverFromFailure(const PlannedClaim& claim,
                                                const SweepFindings& sweep,
                                                const WorkContext& context);

  SharedSearch& shared_;
  Certifier& certifier_;
  const Problem& problem_;
  const Goal& goal_;
  const Bracket& bracket_;
  enum class Phase { kNew, kHasFirstBounds, kSweeping, kCannotSweep } phase_ = Phase::kNew;
  CrowdedSlices crowded_;
  Partition partition_;
  Samples samples_;
  std::deque<Scenario> sampled_;  // The latest, to add again to a new spread.
  bool has_recut_ = false;
  bool has_thorough_spread_ = false;
  std::size_t cones_ = 1;
  std::size_t covered_ = 0;  // Vectors, in all sweeps so far.
  std::size_t failures_ = 0;
  std::optional<Scenario> suspect_;
  Strategy strategy_{problem_.stages.size()};
};

}  // namespace whenabouts::envelope
