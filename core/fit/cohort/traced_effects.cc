#include "core/fit/cohort/traced_effects.h"

#include <algorithm>
#include <utility>

#include "core/base/status_macros.h"
#include "core/filter/effects.h"
#include "core/model/action.h"
#include "core/model/model_data.h"

namespace whenabouts::fit {
namespace {

// For each state, where it leads. Entries in the same place add up.
using Rows = std::vector<std::vector<std::pair<StateIndex, Traced>>>;

Rows Product(const Rows& left, const Rows& right) {
  Rows product(left.size());
  for (std::size_t row = 0; row < left.size(); ++row) {
    for (const auto& [middle, first] : left[row]) {
      for (const auto& [column, second] : right[middle]) {
        product[row].emplace_back(column, first * second);
      }
    }
  }
  return product;
}

absl::StatusOr<Rows> ChanceRows(const Model& model, std::string_view expression,
                                TracedEffect& effect, const WorkContext& context) {
  WHENABOUTS_ASSIGN(const StateValues chances,
                    model.Evaluate(expression.empty() ? "true" : expression, context));
  Rows rows(chances.values.size());
  for (StateIndex state = 0; state < rows.size(); ++state) {
    if (chances.values[state] == 0) continue;
    rows[state].emplace_back(state, Traced{chances.values[state], chances.terms[state]});
    effect.chances.push_back(chances.terms[state]);
  }
  return rows;
}

absl::StatusOr<Rows> EventRows(const Model& model, std::string_view condition,
                               const WorkContext& context) {
  WHENABOUTS_ASSIGN(const StateValues holds, model.Evaluate(condition, context));
  Rows rows(holds.values.size());
  for (const auto& [from, to, rate] : model.data().traced_rates) {
    if (holds.values[from] == 0 && holds.values[to] != 0) rows[from].emplace_back(to, rate);
  }
  return rows;
}

absl::StatusOr<Rows> ActionRows(const Model& model, std::string_view action, TracedEffect& effect,
                                const WorkContext& context) {
  WHENABOUTS_TRY(EvaluateActionEffect(model, action, context).status());
  Rows rows(model.chain().states());
  if (IsNew(action)) {
    const std::vector<Traced> start = TracedStart(model);
    for (StateIndex state = 0; state < start.size(); ++state) {
      if (start[state].value > 0) rows[0].emplace_back(state, start[state]);
    }
    std::fill(rows.begin() + 1, rows.end(), rows[0]);
    return rows;
  }
  WHENABOUTS_ASSIGN(const ActionMatrix update, EvaluateAction(model, action, context));
  const SparseMatrix& chances = update.chances;
  for (StateIndex state = 0; state < rows.size(); ++state) {
    for (std::size_t at = chances.row_start[state]; at < chances.row_start[state + 1]; ++at) {
      rows[state].emplace_back(chances.column[at], Traced{chances.value[at], update.terms[at]});
      effect.chances.push_back(update.terms[at]);
    }
  }
  effect.undefined_states = std::ranges::count(update.undefined, 1);
  return rows;
}

}  // namespace

absl::StatusOr<TracedEffect> TraceEffect(const Model& model, std::string_view observed,
                                         std::string_view action, const WorkContext& context) {
  // It refuses what an analysis would, in the same words.
  WHENABOUTS_TRY(EvaluateObserved(model, observed, context).status());
  WHENABOUTS_ASSIGN(const ObservedParts parts, SplitObserved(model, observed));
  TracedEffect effect;
  WHENABOUTS_ASSIGN(Rows rows,
                    ChanceRows(model, parts.event ? parts.rest : observed, effect, context));
  if (parts.event) {
    WHENABOUTS_ASSIGN(const Rows event, EventRows(model, *parts.event, context));
    rows = Product(event, rows);
  }
  if (!action.empty()) {
    WHENABOUTS_ASSIGN(const Rows done, ActionRows(model, action, effect, context));
    rows = Product(rows, done);
  }
  for (StateIndex row = 0; row < rows.size(); ++row) {
    for (const auto& [column, value] : rows[row]) {
      effect.matrix.push_back({row, column, Tape::Current()->TermOf(value)});
    }
  }
  return effect;
}

absl::StatusOr<std::vector<TermId>> TraceValues(const Model& model, std::string_view expression,
                                                const WorkContext& context) {
  WHENABOUTS_ASSIGN(StateValues values, model.Evaluate(expression, context));
  for (std::size_t state = 0; state < values.terms.size(); ++state) {
    values.terms[state] = Tape::Current()->TermOf({values.values[state], values.terms[state]});
  }
  return std::move(values.terms);
}

std::vector<Traced> TracedStart(const Model& model) {
  std::vector<Traced> start = model.data().traced_start;
  const bool is_sure = start.empty();
  start.resize(model.chain().states());
  if (is_sure) start[model.chain().initial_state] = {1};
  return start;
}

}  // namespace whenabouts::fit
