#pragma once

#include <limits>
#include <optional>
#include <vector>

#include "core/model/ctmc.h"

// What is asked about a model. A *property* is a question in PRISM's syntax that has an answer in
// each state, such as the chance to fail within 6 hours from there. Its *horizon* is the time in
// its bound: here, 6. This folder only reads properties (parse_property.h); core/weights computes
// the answers.
namespace whenabouts {

// A property with its expressions evaluated in every state. A plain value.
struct Property {
  enum class Kind {
    kUntil,             // P=? [stay U[from,to] goal]; F has `stay` true everywhere.
    kGlobally,          // P=? [G[from,to] stay]
    kValueAt,           // R=? [I=to]; a bare state expression has `to` = 0.
    kAccumulated,       // R=? [C<=to]
    kAccumulatedUntil,  // R=? [F goal]; T=? has `values` 1 everywhere.
  };

  // How the time bound was written, which `from` and `to` do not tell: F=0 and F<=0 have the same.
  enum class TimeBound {
    kUpTo,    // <=t, [a,t] with a < t, I=t; without a bound, t is infinite.
    kBefore,  // <t
    kAt,      // =t, [t,t]
    kFrom,    // >=t
    kAfter,   // >t
    kNone,    // A bare state expression.
  };

  // The t of the time bound, which an outlook replaces. Empty if none was written.
  std::optional<double> Horizon() const {
    if (time_bound == TimeBound::kFrom || time_bound == TimeBound::kAfter) return from;
    const bool unbounded = to == std::numeric_limits<double>::infinity();
    return unbounded || time_bound == TimeBound::kNone ? std::nullopt : std::optional(to);
  }

  Kind kind = Kind::kValueAt;
  StateSet stay;
  StateSet goal;
  // Finite and non-negative. Where they accumulate they are rates: the state's reward plus each
  // transition's reward times its rate.
  std::vector<double> values;
  double from = 0;
  double to = std::numeric_limits<double>::infinity();
  TimeBound time_bound = TimeBound::kUpTo;
};

}  // namespace whenabouts
