#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <vector>

#include "absl/status/status.h"
#include "core/fit/cohort/cohort.h"
#include "core/fit/likelihood/flow.h"

namespace whenabouts::fit {

// A cohort at given values of the parameters. A plain value; the cohort must outlive it.
struct ValuedCohort {
  const Cohort* cohort = nullptr;
  Vector values;    // By term.
  double rate = 0;  // Of the flows.
  std::vector<Flow> flows;
  Vector start;  // A distribution; or with a choice, empty.
};

// Sums over histories. The derivatives are those of the log-likelihood. A plain value.
struct Totals {
  explicit Totals(const ValuedCohort& valued);
  void Add(const Totals& other);

  double log_likelihood = 0;
  // The most by which any history's likelihood magnifies what a walk leaves out.
  double magnification = 1;
  Vector by_term;
  Vector by_start;
  std::vector<FlowGradient> by_flow;
};

// Takes histories backward, for their likelihood, and then forward, for its derivatives. Those that
// wait for the same matrix cross it together. What it is given must outlive it. Not thread-safe.
class Pass {
 public:
  // Is shown a positive multiple of the belief at each kSighting.
  using Watcher = std::function<void(const History&, const Step&, std::span<const double> belief)>;

  Pass(const ValuedCohort& valued, Totals& totals, const WorkContext& context, Watcher watcher = {})
      : valued_(valued), totals_(totals), context_(context), watcher_(std::move(watcher)) {}

  // `starts` is empty, or has a distribution for each history in place of the cohort's. If a
  // likelihood is too small to be computed, the log-likelihood becomes -infinity.
  absl::Status Run(std::span<const History> histories, std::span<const Vector> starts = {});

 private:
  // A step, or one leg of a flow.
  struct Leg {
    const Step* step = nullptr;  // Null for the end of a history.
    Flow::Rung rung = Flow::kWalk;
    double jumps = 0;
    std::size_t place = 0;  // Of the likelihoods before it, in `numbers_`.
    double scale = 1;       // What those have been divided by.
  };
  struct Cursor {
    const History* history = nullptr;
    std::size_t first = 0;  // Its legs; the one at `end` only holds the last likelihoods.
    std::size_t end = 0;
    std::size_t next = 0;
    std::size_t belief = 0;  // Two places in `numbers_`, which take turns.
    std::size_t spare = 0;
  };

  absl::Status Add(const History& history);
  absl::Status RunBatch(std::span<const Vector> starts);
  template <typename Advance, typename Cross>
  absl::Status Schedule(Advance advance, Cross cross);
  std::size_t SizeBefore(const Leg& leg) const;
  // These two go as far as the next flow, and return its leg.
  const Leg* GoBackward(Cursor& cursor);
  const Leg* GoForward(Cursor& cursor);
  void Normalise(Leg& leg);
  void StepBackward(const Step& step, const double* after, double* before) const;
  void StepForward(const Step& step, const double* after, Cursor& cursor);
  bool Begin(Cursor& cursor, const Vector& start);

  const ValuedCohort& valued_;
  Totals& totals_;
  const WorkContext& context_;
  const Watcher watcher_;
  const std::size_t states_ = valued_.cohort->states;
  Walker walker_;
  // Of the present batch.
  std::vector<Cursor> cursors_;
  std::vector<Leg> legs_;
  std::size_t used_ = 0;
  Vector numbers_;
};

}  // namespace whenabouts::fit
