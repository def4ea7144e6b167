#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "core/envelope/proof/layers.h"
#include "core/transient/block.h"

namespace whenabouts::envelope {

// Where a vector comes from. The proof only passes it on.
struct Origin {
  const Hop* hop = nullptr;
  std::size_t later = 0;              // The index of the vector at the node that the hop leads to.
  double time = 0;                    // Of the hop's one stage.
  std::vector<Placement> placements;  // Instead, for a joint control.
};

// A pair that a cover holds or has yet to deal with. A plain value.
struct CoverVector {
  Block pair;
  Origin origin;
  double margin = 0;  // The advisor's number for it. The least is dealt with first.
};

// A part of a curve that a cover has yet to deal with. Its ends are queued apart. A plain value.
struct Piece {
  Block controls;
  TimeInterval times;
  double start_margin = 0;
  double end_margin = 0;
  std::size_t depth = 0;  // How often it has been halved.
};

// Makes the choices that a sweep leaves open. Every answer keeps the proof valid: advice decides
// only whether a sweep passes, and how soon. One sweep at a time calls it.
class Advisor {
 public:
  struct Limits {
    std::size_t max_vectors = 0;
    double leeway = 0;             // As in DominatingSet::Dominates.
    std::size_t extra_degree = 0;  // As in JointDegree.
  };
  // The ways to cover a piece whose apex nothing dominates.
  enum class Treatment { kKeepApex, kUseControls, kHalve };

  virtual ~Advisor() = default;

  // For each node that has anything to cover, from the last layer to the first. Nothing ends the
  // sweep. The likelihood's vectors are scaled by exp(-log_scale).
  virtual std::optional<Limits> BeginNode(std::size_t layer, std::size_t node,
                                          double log_scale) = 0;
  virtual void BeginHop(const Hop& hop) = 0;
  // Also comes before the sweep ends early. `later` holds the vectors that the hop leads to.
  virtual absl::Status EndHop(const Block& later, const WorkContext& context) = 0;
  // `kept` become the vectors at the node, in this order.
  virtual void EndNode(std::span<const CoverVector> kept) = 0;

  // Cells to take the place of this one, over which some vectors have these curves; or none.
  virtual std::vector<Cell> Sharpen(const Cell& cell, const Curves& curves) = 0;

  // Of a pair that lies on a curve, and of one that only bounds it.
  virtual double MarginOfPoint(const Block& pairs, std::size_t pair, const Origin& origin) = 0;
  virtual double MarginOfControl(const Block& pairs, std::size_t pair) = 0;
  virtual double MarginOfJointControl(const JointControl& control, const Origin& origin) = 0;
  virtual Treatment Treat(const CoverVector& apex, const Piece& piece) = 0;
  // By what share of its magnitude to raise a vector that is kept, so that it dominates others.
  virtual double RaiseFor(const CoverVector& vector) = 0;
  // Ends the sweep.
  virtual bool GivesUp() const = 0;
};

}  // namespace whenabouts::envelope
