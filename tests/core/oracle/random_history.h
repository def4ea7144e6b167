#pragma once

#include <optional>
#include <string>
#include <vector>

#include "tests/core/oracle/random_case.h"

namespace whenabouts::testing {

// A small question with actions, events, overlapping windows and any kind of start. Its evidence
// may be impossible.
struct RandomHistory {
  Rates rates;
  Evidence evidence;
  std::vector<std::vector<Rates>> matrices;  // For each observation, the factors of its matrix.
  Vector weights;
  std::string initial;
  Vector shares;  // If `initial` is an expression.
  bool start_at_first = false;

  static RandomHistory Make(unsigned seed, Shape shape, std::size_t max_observations = 4);

  // With a clock of `copies` states that nothing depends on, which changes no value.
  std::shared_ptr<const Model> ToModel(std::size_t copies = 1) const;
  Query ToQuery() const;
  double LastTime() const;

  // In every order that the windows allow. It prefers ends, and times very near others.
  Timing RandomTiming(Random& random) const;
  // `start` is read only if the start is any state. Equal times count in the order of the list.
  std::optional<ExactValue> Exact(const Timing& timing, std::size_t start,
                                  std::optional<double> at = {}) const;
};

}  // namespace whenabouts::testing
