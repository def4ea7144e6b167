#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/evidence/observation.h"

namespace whenabouts {

enum class Objective { kBoth, kMax, kMin };
enum class Quantity { kRisk, kLikelihood };
enum class Method { kEnvelope, kImdp };

// One question about a model. A plain value. The time limit is the WorkContext's deadline.
struct Query {
  // The risk needs exactly one of these two; the likelihood needs neither.
  std::string property;
  std::vector<double> weights;  // One per state.

  Evidence evidence;
  Objective objective = Objective::kBoth;
  Quantity quantity = Quantity::kRisk;
  Method method = Method::kEnvelope;

  // A side is finished when its gap meets either tolerance. With neither, the tolerance is 1e-6:
  // absolute for the risk, relative for the likelihood.
  std::optional<double> tolerance;
  std::optional<double> relative_tolerance;

  // Gives a verdict. Both sides are refined, whatever the objective.
  std::optional<double> threshold;
  bool stop_at_verdict = true;
  // Take the weight at this time, not before the last window's end, instead of at the last
  // observation.
  std::optional<double> at;
  // Also bound the risk with each of these in place of the property's time bound.
  std::vector<double> horizons;
  // Estimate how far each observation's time moves the answer.
  bool estimate_influence = false;

  // Where the chain starts: as the model says if it is empty, "any" state, "steady" for the
  // long-run distribution, or an expression that gives each state's share.
  std::string initial;
  // The start holds at the time of whichever observation comes first, and not at time 0.
  bool start_at_first = false;
  // Also enclose when the risk first passes the threshold. The verdict then stops nothing.
  bool due = false;
};

}  // namespace whenabouts
