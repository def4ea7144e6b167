#include "core/analysis/start.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "core/weights/long_run.h"
#include "core/weights/weights.h"

namespace whenabouts {
namespace {

// With a choice of starts, the limit is one distribution only if they all lead to the same.
absl::StatusOr<Enclosure> SteadyStart(const Ctmc& chain, const JumpChain& jumps,
                                      const WorkContext& context) {
  const Start own = StartOf(chain);
  WHENABOUTS_ASSIGN(Enclosure limit,
                    LongRunDistribution(chain, own.In(chain.initial_state), context));
  if (!own.is_choice) return limit;
  const auto one =
      static_cast<StateIndex>(std::ranges::max_element(limit.upper) - limit.upper.begin());
  const StateSet leads_there = jumps.Closure(Direction::kBackward, own.In(one).upper);
  const StateSet reached = jumps.Closure(Direction::kForward, own.chances.upper);
  if (std::ranges::equal(reached, leads_there, std::less_equal())) return limit;
  return absl::InvalidArgumentError(
      "the start 'steady' has no single meaning here: the model has several initial states, and "
      "more than one way to end up");
}

absl::StatusOr<Enclosure> StartByShares(const Model& model, const std::string& expression,
                                        const WorkContext& context) {
  const absl::StatusOr<StateValues> shares = model.Evaluate(expression, context);
  if (absl::IsInvalidArgument(shares.status())) {
    return absl::InvalidArgumentError(absl::StrCat("in 'initial', ", shares.status().message(),
                                                   "; it takes any, steady or an expression"));
  }
  WHENABOUTS_TRY(shares.status());
  for (StateIndex state = 0; state < shares->values.size(); ++state) {
    const double share = shares->values[state];
    if (share >= 0 && share <= kLargestWeight) continue;
    return absl::InvalidArgumentError(absl::StrFormat(
        "'initial' gives each state's share, which must lie in [0, %g], but it is %g in %s",
        kLargestWeight, share, model.DescribeState(state)));
  }
  if (std::ranges::max(shares->values) > 0) return AsDistribution(shares->values);
  return absl::InvalidArgumentError("'initial' is 0 or false in every state of the model");
}

}  // namespace

absl::StatusOr<Start> StartFor(const Query& query, const Model& model, const Propagator& propagator,
                               const WorkContext& context) {
  const Ctmc& chain = model.chain();
  const absl::string_view word = absl::StripAsciiWhitespace(query.initial);
  Start start;
  if (word.empty()) {
    start = StartOf(chain);
  } else if (word == "any") {
    start = {{Vector(chain.states()), Vector(chain.states(), 1)}, /*is_choice=*/true};
  } else if (word == "steady") {
    WHENABOUTS_ASSIGN(const auto steady, propagator.Cached<Enclosure>("steady", {}, context, [&] {
      return SteadyStart(chain, propagator.chain(), context);
    }));
    start = {*steady};
  } else {
    WHENABOUTS_ASSIGN(start.chances, StartByShares(model, query.initial, context));
  }
  start.at_first_stage = query.start_at_first;
  return start;
}

}  // namespace whenabouts
