#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "core/envelope/proof/advisor.h"
#include "core/envelope/proof/sweep.h"
#include "core/envelope/search/crowded_slices.h"
#include "core/envelope/search/planned_claim.h"
#include "core/envelope/search/samples.h"

namespace whenabouts::envelope {

// What a sweep has shown beside its bound. With neither a bound, a suspect nor a coarse slice, it
// needed more work or memory than it may take. A plain value.
struct SweepFindings {
  std::optional<Scenario> suspect;  // The claim could not be proved near it.
  std::size_t last_layer = 0;       // The earliest that it came to.
  // Beliefs at which margins proved much smaller than the samples had shown.
  std::vector<MissingSample> missing;
  std::vector<CoarseSlice> coarse;
  bool sharpened = false;
  std::size_t vectors = 0;        // In all its covers.
  bool hit_vector_limit = false;  // That of its budget.
  double work = 0;                // Grows about as the time that it took.
};

// A plain value.
struct SweepBudget {
  double work = kInfinity;
  std::size_t vectors_at_a_node = SIZE_MAX;
};

// Advises one sweep by the margins at sampled beliefs. A kept vector is raised by a share of its
// margin, so that those far from the optimum cover a lot. It gives up at a point that contradicts
// the claim at a sample. The cells that it sharpens stay so in `partition`. It keeps references to
// what it is given. Not thread-safe.
class SampleAdvisor final : public Advisor {
 public:
  SampleAdvisor(const Layers& layers, const Samples& samples, const CrowdedSlices& crowded,
                const PlannedClaim& claim, const SweepBudget& budget, Partition& partition);

  std::optional<Limits> BeginNode(std::size_t layer, std::size_t node, double log_scale) override;
  void BeginHop(const Hop& hop) override;
  absl::Status EndHop(const Block& later, const WorkContext& context) override;
  void EndNode(std::span<const CoverVector> kept) override;
  std::vector<Cell> Sharpen(const Cell& cell, const Curves& curves) override;
  double MarginOfPoint(const Block& pairs, std::size_t pair, const Origin& origin) override;
  double MarginOfControl(const Block& pairs, std::size_t pair) override {
    return LeastMargin(pairs, pair).first;
  }
  double MarginOfJointControl(const JointControl& control, const Origin& origin) override;
  Treatment Treat(const CoverVector& apex, const Piece& piece) override;
  double RaiseFor(const CoverVector& vector) override;
  bool GivesUp() const override { return contradicted_ || findings_.hit_vector_limit; }

  SweepFindings Finish(const SweepResult& result) &&;

 private:
  // A vector at a node.
  struct Later {
    LegTree::Link legs = LegTree::kRoot;
    std::optional<double> margin;  // The claim's own vector has none.
    StateIndex worst_start = 0;    // At the first cut.
  };
  // A vector, and the sample at which its margin is least.
  struct TightestPoint {
    double margin = kInfinity;
    std::size_t sample = 0;
    Origin origin;
  };

  // With the sample at which it is least. Infinite if the pair is impossible at every sample.
  std::pair<double, std::size_t> LeastMargin(const Block& pairs, std::size_t pair);
  void NotePoint(double margin, std::size_t sample, const Origin& origin);
  bool IsFlat(const CoverVector& apex, const Piece& piece) const;
  void CollectMissingSamples();
  absl::Status CompareWithProduct(const Block& later, const WorkContext& context);
  void Suspect(const TightestPoint& point);

  const Layers& layers_;
  const Samples& samples_;
  const CrowdedSlices& crowded_;
  const PlannedClaim& claim_;
  const SweepBudget budget_;
  Partition& partition_;
  SweepFindings findings_;
  LegTree later_legs_;
  // By node: at the cut after the present layer, and at the one before it.
  std::vector<std::vector<Later>> later_;
  std::vector<std::vector<Later>> earlier_ = {{{}}};

  // Of the present node.
  std::size_t node_ = 0;
  const Beliefs* beliefs_ = nullptr;
  double share_ = 0;
  std::size_t kept_ = 0;
  Vector offsets_;  // What each sample's expectation may reach.
  Vector values_;
  Vector magnitudes_;

  // Of the present hop.
  const Hop* hop_ = nullptr;
  std::vector<TightestPoint> tightest_;  // For as many later vectors as have been begun.
  TightestPoint tightest_control_;       // Among joint controls that are no corners.
  bool tail_matters_ = false;
  bool contradicted_ = false;
};

}  // namespace whenabouts::envelope
