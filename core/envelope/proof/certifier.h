#pragma once

#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "core/base/computed_once.h"
#include "core/envelope/proof/forward/forward_envelope.h"
#include "core/envelope/proof/sweep.h"
#include "core/filter/bracket.h"

// This folder holds all of the envelope method that a bound rests on; docs/envelope.md gives the
// argument. Time is cut between the slices of the timeline (core/filter/timeline.h), and a *layer*
// leads from one *cut* to the next. A *belief* is a distribution at a cut that some timing leads
// to, and the *forward envelope* has a *box* around all beliefs at each node of each cut. A *claim*
// says that no timing's value passes a level. A *sweep* proves it from the last layer to the first:
// it bounds a layer's effect over each *cell* of the window by Bezier curves, and *covers* those
// with a few vectors.
//
// Nothing here includes search/, which proposes timings, cells, levels and advice. Each is checked
// or harmless, so that a mistake there costs time and never makes a bound false.
namespace whenabouts::envelope {

// What the certifiers of one problem share. Thread-safe.
struct SharedProof {
  const Problem& problem;
  const bool for_likelihood;
  ComputedOnce once;
};

// The only part of the method that moves bounds. What it is given must outlive it. Not thread-safe.
class Certifier {
 public:
  Certifier(SharedProof& shared, const Goal& goal, Bracket& bracket)
      : shared_(shared), goal_(goal), bracket_(bracket) {}

  const Problem& problem() const { return shared_.problem; }
  const Goal& goal() const { return goal_; }
  const Bracket& bracket() const { return bracket_; }
  // After UseCuts, and until the next.
  const Layers& layers() const { return *layers_; }
  // Null until the present layers have an envelope.
  const Boxes* boxes() const { return boxes_; }
  // The width of the witness's value, which rounding leaves.
  double witness_noise() const { return witness_noise_; }

  // These move the inner bound, if the scenario is possible and better than the witness.
  absl::Status OfferPossibleScenario(const WorkContext& context);
  absl::Status OfferScenario(Scenario scenario, const WorkContext& context);

  // Makes the layers for all that follows. `cuts` are as for MakeTimeline. The first layers of all
  // certifiers are those of whoever asks first. After an error the old ones stay.
  absl::Status UseCuts(std::span<const double> cuts, const WorkContext& context);

  // These move the outer bound. An envelope is computed once for each `name`, as whoever asks first
  // has it made, and narrows those before it; a sweep needs one. `cones` is as for
  // ComputeForwardEnvelope.
  absl::Status UseEnvelope(const std::string& name, const Partition& partition,
                           const ConeAdvisor* cones, const WorkContext& context);
  absl::StatusOr<SweepResult> TryClaim(double level, const Partition& partition, Advisor& advisor,
                                       const WorkContext& context);

 private:
  void Offer(std::shared_ptr<const Posterior> posterior, bool sets_noise);

  SharedProof& shared_;
  const Goal& goal_;
  Bracket& bracket_;
  // The next two are kept here once they are this certifier's own, and else in `shared_`.
  std::unique_ptr<ComputedOnce> own_;
  const Layers* layers_ = nullptr;
  const Boxes* boxes_ = nullptr;
  Boxes narrowed_;  // Once there have been several envelopes.
  double witness_noise_ = 0;
};

}  // namespace whenabouts::envelope
