#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "core/evidence/observation.h"
#include "core/filter/move.h"
#include "core/model/model.h"
#include "core/transient/enclosure.h"
#include "core/transient/propagator.h"

// This folder deals with one timing at a time. A *problem* is evidence evaluated in every state of
// a model: each observation has become a *stage*, which multiplies the belief at its time by a
// non-negative matrix. A *scenario* is a timing with, if there is a choice, the state to start in.
// The *filter* computes a scenario's risk and likelihood with error bounds. The *timeline* lists
// the orders that overlapping windows allow.
namespace whenabouts {

// One time from each stage's window.
using Timing = std::vector<double>;

struct Scenario {
  Timing timing;
  StateIndex start = 0;  // Is read only if the problem has a choice of starts.

  friend bool operator==(const Scenario&, const Scenario&) = default;
};

// A stage at one time of its window.
struct Placement {
  std::size_t stage = 0;
  double time = 0;
};

// An observation. Its matrix is the diagonal of its chances, times its moves.
struct Stage {
  Window window;
  // The chance of the report. It is 0 also where no timing lets the rest of the evidence agree
  // with being in the state, which changes no result.
  std::shared_ptr<const Vector> chances;
  Moves moves;
  bool forgets = false;  // Whether the state after it is independent of the state before.

  double start() const { return window.front().from; }
  double end() const { return window.back().to; }
  bool Allows(double time) const;
  // Multiplies by the matrix, without an error bound.
  void Apply(Direction direction, std::span<double> vector) const;
};

// Where the chain starts. A plain value.
struct Start {
  // The distribution; or, if `is_choice`, from 0 to 1 in each state that may be the start.
  Enclosure chances;
  bool is_choice = false;
  bool at_first_stage = false;  // Instead of at time 0.

  // The distribution in a scenario that names `state`.
  Enclosure In(StateIndex state) const;
};

// A chain and evidence that can happen in it. Immutable, and so thread-safe; the propagator's chain
// and cache must outlive it.
struct Problem {
  Propagator propagator;
  Start start;
  std::vector<Stage> stages;  // At least one. None lies wholly before one that is listed earlier.
  bool has_overlap = false;   // Whether their order can differ from the list's.
  // Events have been scaled down: the true likelihood is 2^exponent times that of the stages.
  std::int64_t exponent = 0;
  Scenario possible;   // Under which the evidence has a positive probability.
  Vector last_states;  // 1 where some timing can end, and else 0.

  std::size_t states() const { return propagator.chain().states(); }
  // Whether there is only one scenario.
  bool IsPrecise() const;
  // Whether some timing lets no time pass before a stage while another does.
  bool HasTouchingWindows() const;

  // The order of stages is that of their times. At one instant, a stage whose interval ends there
  // goes first, one whose interval begins there goes last, and the list decides the rest.
  bool Precedes(const Placement& left, const Placement& right) const;
  std::vector<Placement> InOrder(const Timing& timing) const;
  // A timing with these placements, whose times do not descend. Equal times are moved apart by the
  // last bit where that is needed, and possible, to keep their order.
  Timing TimingOf(std::vector<Placement> placements) const;
};

// `evidence` has passed CheckEvidence and is not empty, and `model` includes the states of its
// actions. Fails with INVALID_ARGUMENT for a bad expression or action, and with FAILED_PRECONDITION
// for the first observation that cannot happen.
absl::StatusOr<Problem> MakeProblem(const Model& model, const Evidence& evidence, Start start,
                                    const Propagator& propagator, const WorkContext& context);
// From the model's own start.
absl::StatusOr<Problem> MakeProblem(const Model& model, const Evidence& evidence,
                                    const Propagator& propagator, const WorkContext& context);

// As the model has it.
Start StartOf(const Ctmc& chain);
// Encloses the non-negative `shares` divided by their sum, which is positive and finite.
Enclosure AsDistribution(const Vector& shares);

}  // namespace whenabouts
