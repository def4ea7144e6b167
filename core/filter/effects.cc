#include "core/filter/effects.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_format.h"
#include "core/base/status_macros.h"
#include "core/filter/problem.h"
#include "core/model/action.h"
#include "core/model/message.h"
#include "core/model/state_evaluator.h"

namespace whenabouts {
namespace {

// Scaling must leave an event's rates far from underflow, to be exact.
constexpr double kSmallestScaledRate = 1e-290;

absl::Status InColumn(const char* column, const absl::Status& status) {
  if (status.ok() || IsInterruption(status)) return status;
  return {status.code(), Concat("in '", column, "', ", std::string(status.message()))};
}

absl::StatusOr<StateValues> EvaluateChances(const Model& model, std::string_view observed,
                                            const WorkContext& context) {
  // A factor outside [0, 1] could hide in the product.
  if (const auto parts = SplitJoint(model.data(), observed); parts.size() > 1) {
    for (const std::string_view part : parts) {
      WHENABOUTS_TRY(EvaluateChances(model, part, context).status());
    }
  }
  absl::StatusOr<StateValues> evaluated = model.Evaluate(observed, context);
  WHENABOUTS_TRY(InColumn("observed", evaluated.status()));
  const Vector& chances = evaluated->values;
  for (StateIndex state = 0; state < chances.size(); ++state) {
    if (chances[state] >= 0 && chances[state] <= 1) continue;
    return absl::InvalidArgumentError(absl::StrFormat(
        "a numeric observation is the chance of the report and must lie in [0, 1], but it is "
        "%g in %s; to observe a value, compare it, as in x=2",
        chances[state], model.DescribeState(state)));
  }
  return evaluated;
}

// `entries(state, add)` calls add(column, value) for that row, with ascending columns.
template <typename Entries>
SparseMatrix MatrixOf(std::size_t states, const Entries& entries) {
  SparseMatrix matrix;
  for (StateIndex state = 0; state < states; ++state) {
    entries(state, [&](StateIndex column, double value) {
      if (value == 0) return;
      matrix.column.push_back(column);
      matrix.value.push_back(value);
    });
    matrix.row_start.push_back(matrix.column.size());
  }
  return matrix;
}

absl::StatusOr<ObservedEffect> EvaluateEvent(const Model& model, std::string_view condition,
                                             const WorkContext& context) {
  const absl::StatusOr<StateValues> holds = model.Evaluate(condition, context);
  WHENABOUTS_TRY(InColumn("observed", holds.status()));
  const std::string event = Quoted(Concat("becomes(", condition, ")"));
  if (!holds->boolean) {
    return absl::InvalidArgumentError("the event " + event + " needs a condition, not a number");
  }
  const SparseMatrix& rates = model.chain().rates;
  double fastest = 0;
  SparseMatrix matrix = MatrixOf(rates.rows(), [&](StateIndex state, const auto& add) {
    double total = 0;
    for (std::size_t at = rates.row_start[state]; at < rates.row_start[state + 1]; ++at) {
      if (holds->values[state] != 0 || holds->values[rates.column[at]] == 0) continue;
      add(rates.column[at], rates.value[at]);
      total += rates.value[at];
    }
    fastest = std::max(fastest, total * (1 + Roundings(rates.rows())));
  });
  if (fastest == 0) {
    return absl::InvalidArgumentError("no transition of the model can cause the event " + event +
                                      ": none leads from a state without that to one with it");
  }
  const int exponent = std::ilogb(fastest) + 1;
  for (double& rate : matrix.value) rate = std::ldexp(rate, -exponent);
  if (!(std::ranges::min(matrix.value) >= kSmallestScaledRate)) {
    return absl::InvalidArgumentError("the rates of the event " + event + " lie too far apart");
  }
  return ObservedEffect{
      std::make_shared<const Vector>(rates.rows(), 1.0),
      {std::make_shared<const Move>(Concat("event ", condition), std::move(matrix))},
      exponent,
      /*boolean=*/true};
}

// All states go to the initial state, and on from there by its distribution, if it has one. Two
// sparse matrices stand for one that would be dense.
absl::StatusOr<ActionEffect> Renewal(const Ctmc& chain) {
  if (!chain.initial_states.empty()) {
    return absl::InvalidArgumentError(
        "the action 'new' has no meaning in a model with several initial states; write the update "
        "that it stands for, such as (wear'=0)");
  }
  const auto gather = [&](StateIndex, const auto& add) { add(chain.initial_state, 1); };
  ActionEffect effect{{std::make_shared<const Move>("gather", MatrixOf(chain.states(), gather))},
                      /*forgets=*/true};
  if (chain.initial_distribution.empty()) return effect;
  long double total = 0;
  for (const double chance : chain.initial_distribution) total += chance;
  const auto scatter = [&](StateIndex state, const auto& add) {
    for (StateIndex to = 0; state == chain.initial_state && to < chain.states(); ++to) {
      add(to, static_cast<double>(chain.initial_distribution[to] / total));
    }
  };
  effect.moves.push_back(
      std::make_shared<const Move>("scatter", MatrixOf(chain.states(), scatter)));
  return effect;
}

}  // namespace

std::optional<std::string_view> EventIn(std::string_view part) {
  constexpr absl::string_view kWord = "becomes";
  absl::string_view text = absl::StripAsciiWhitespace({part.data(), part.size()});
  if (!absl::StartsWithIgnoreCase(text, kWord)) return std::nullopt;
  text = absl::StripLeadingAsciiWhitespace(text.substr(kWord.size()));
  if (!absl::StartsWith(text, "(")) return std::nullopt;
  int depth = 0;
  bool quoted = false;
  for (std::size_t at = 0; at < text.size(); ++at) {
    quoted ^= text[at] == '"';
    if (!quoted) depth += text[at] == '(' ? 1 : text[at] == ')' ? -1 : 0;
    if (depth > 0) continue;
    if (at + 1 < text.size()) break;
    text = absl::StripAsciiWhitespace(text.substr(1, at - 1));
    return std::string_view(text.data(), text.size());
  }
  return std::nullopt;
}

absl::StatusOr<ObservedParts> SplitObserved(const Model& model, std::string_view observed) {
  ObservedParts parts;
  for (const std::string_view part : SplitJoint(model.data(), observed)) {
    if (!EventIn(part)) {
      parts.rest += Concat(parts.rest.empty() ? "" : "; ", part);
    } else if (std::exchange(parts.event, EventIn(part))) {
      return absl::InvalidArgumentError("an observation may hold one event; give each a row");
    }
  }
  return parts;
}

absl::StatusOr<ObservedEffect> EvaluateObserved(const Model& model, std::string_view observed,
                                                const WorkContext& context) {
  WHENABOUTS_ASSIGN(const ObservedParts parts, SplitObserved(model, observed));
  const auto& [condition, rest] = parts;
  if (!condition) {
    absl::StatusOr<StateValues> chances = EvaluateChances(model, observed, context);
    if (absl::IsInvalidArgument(chances.status()) &&
        absl::StrContains(absl::AsciiStrToLower(std::string(observed)), "becomes(")) {
      return absl::InvalidArgumentError(
          "an event is no part of an expression; write what else was seen after a ';', as in "
          "becomes(failed); loud");
    }
    WHENABOUTS_TRY(chances.status());
    return ObservedEffect{.chances = std::make_shared<const Vector>(std::move(chances->values)),
                          .boolean = chances->boolean};
  }
  WHENABOUTS_ASSIGN(ObservedEffect effect, EvaluateEvent(model, *condition, context));
  if (rest.empty()) return effect;
  WHENABOUTS_ASSIGN(const StateValues after, EvaluateChances(model, rest, context));
  const auto diagonal = [&](StateIndex state, const auto& add) { add(state, after.values[state]); };
  effect.moves.push_back(
      std::make_shared<const Move>("seen " + rest, MatrixOf(after.values.size(), diagonal)));
  return effect;
}

absl::StatusOr<ActionEffect> EvaluateActionEffect(const Model& model, std::string_view action,
                                                  const WorkContext& context) {
  if (IsNew(action)) return Renewal(model.chain());
  absl::StatusOr<ActionMatrix> matrix = EvaluateAction(model, action, context);
  WHENABOUTS_TRY(InColumn("action", matrix.status()));
  // An update to constants is as good as a new asset.
  const SparseMatrix& chances = matrix->chances;
  const bool forgets =
      !chances.column.empty() &&
      std::ranges::count(chances.column, chances.column[0]) == std::ssize(chances.column);
  return ActionEffect{
      {std::make_shared<const Move>(Concat("action ", action), std::move(matrix->chances))},
      forgets,
      std::move(matrix->undefined)};
}

}  // namespace whenabouts
