#include "core/model/action.h"

#include <algorithm>
#include <iterator>
#include <optional>
#include <set>
#include <utility>
#include <vector>

#include "core/base/status_macros.h"
#include "core/model/actions/bound_action.h"
#include "core/model/actions/state_finder.h"
#include "core/model/expression/tape.h"
#include "core/model/state_space/growth.h"

namespace whenabouts {
namespace {

using OutcomeKind = BoundAction::Outcome::Kind;

// The rows of an action's matrix. The model and the context must outlive this.
class ActionRows {
 public:
  using Row = std::vector<std::pair<StateIndex, Number>>;

  ActionRows(const ModelData& model, std::string_view action, const WorkContext& context)
      : model_(model),
        action_(model, action, context),
        finder_(model, diagnostics()),
        calculator_(diagnostics()) {
    if (action_.needs_refining()) {
      diagnostics().Malformed({}, "the tree was built without the states that this action needs");
    }
  }

  Diagnostics& diagnostics() { return action_.diagnostics(); }
  const Row& row() const { return row_; }

  // False if the action is undefined in `state`, with the cause in `why` unless that is null.
  bool Compute(StateIndex state, std::string* why = nullptr) {
    row_.clear();
    const Word* const variables = model_.states.empty() ? nullptr : model_.State(state);
    if (!action_.Apply(state, variables, why)) return false;
    for (const BoundAction::Outcome& outcome : action_.outcomes()) {
      if (outcome.kind == OutcomeKind::kRestarts) {
        AddRestart(outcome.chance);
        continue;
      }
      const StateIndex target = outcome.kind == OutcomeKind::kStays
                                    ? state
                                    : finder_.Find(action_.Target(outcome), state);
      if (target >= StateFinder::kAmbiguous) {
        if (why == nullptr) return false;
        *why = Concat("the model has ", target == StateFinder::kMissing ? "no state" : "two states",
                      " (", model_.layout.Describe(action_.Target(outcome)), ") to go to");
        return false;
      }
      row_.emplace_back(target, outcome.chance);
    }
    AddUpRepeats();
    // Dropping the entry would change what can happen at all.
    if (std::ranges::none_of(row_, &Number::Underflows, &Row::value_type::second)) return true;
    if (why != nullptr) *why = "a chance is not 0, but too small for a double";
    return false;
  }

 private:
  void AddRestart(const Number& chance) {
    const std::vector<double>& start = model_.chain.initial_distribution;
    if (start.empty()) row_.emplace_back(model_.chain.initial_state, chance);
    if (start_.empty()) {
      const std::vector<Traced>& traced = model_.traced_start;
      for (StateIndex state = 0; state < start.size(); ++state) {
        const TermId term = state < traced.size() ? traced[state].term : 0;
        if (start[state] > 0) start_.emplace_back(state, Number::Shortest({start[state], term}));
      }
    }
    for (const auto& [state, share] : start_) {
      if (!diagnostics().Continue()) return;
      calculator_.Apply(Op::kMultiply, chance, share, row_.emplace_back(state, Number()).second);
    }
  }

  void AddUpRepeats() {
    std::ranges::sort(row_, {}, &Row::value_type::first);
    std::size_t kept = 0;
    for (const auto& entry : row_) {
      if (kept > 0 && row_[kept - 1].first == entry.first) {
        calculator_.Apply(Op::kAdd, row_[kept - 1].second, entry.second, row_[kept - 1].second);
      } else {
        row_[kept++] = entry;
      }
    }
    row_.resize(kept);
  }

  const ModelData& model_;
  BoundAction action_;
  StateFinder finder_;
  Calculator calculator_;
  Row row_;
  Row start_;  // The initial distribution, if there is one.
};

// Those actions of a set that are well formed, bound to one model.
struct BoundActions {
  std::vector<std::string_view> texts;
  std::vector<std::unique_ptr<BoundAction>> bound;
};

absl::StatusOr<BoundActions> BindActions(const ModelData& model,
                                         std::span<const std::string> actions,
                                         const WorkContext& context) {
  BoundActions result;
  for (const std::string_view text : std::set<std::string_view>(actions.begin(), actions.end())) {
    if (IsNew(text)) continue;
    auto action = std::make_unique<BoundAction>(model, text, context);
    // Whatever else is wrong is the action's own fault, which EvaluateAction reports.
    WHENABOUTS_TRY(context.Check());
    if (!action->diagnostics().ok()) continue;
    result.texts.push_back(text);
    result.bound.push_back(std::move(action));
  }
  return result;
}

absl::StatusOr<bool> LeadOutside(const ModelData& model, std::span<const std::string> texts,
                                 const WorkContext& context) {
  WHENABOUTS_ASSIGN(const BoundActions actions, BindActions(model, texts, context));
  Diagnostics diagnostics({}, context);
  StateFinder finder(model, diagnostics);
  for (const std::unique_ptr<BoundAction>& action : actions.bound) {
    for (StateIndex state = 0; state < model.chain.states(); ++state) {
      const auto is_outside = [&](const BoundAction::Outcome& outcome) {
        return outcome.kind == OutcomeKind::kMoves &&
               finder.Find(action->Target(outcome), state) == StateFinder::kMissing;
      };
      const bool outside = action->Apply(state, model.State(state)) &&
                           std::ranges::any_of(action->outcomes(), is_outside);
      if (!diagnostics.ok()) return diagnostics.status();
      if (!action->diagnostics().ok()) return action->diagnostics().status();
      if (outside) return true;
    }
  }
  return false;
}

absl::Status BlameAction(std::string_view action, const absl::Status& status) {
  if (status.ok() || IsInterruption(status)) return status;
  return {status.code(),
          Concat("the action ", Quoted(action),
                 absl::IsResourceExhausted(status) ? " needs too many states: "
                                                   : " leads to a state in which the model fails: ",
                 std::string(status.message()))};
}

// Empty unless the model is a fault tree that has merged states which the actions tell apart.
absl::StatusOr<std::optional<ModelData>> RefineFor(const ModelData& model,
                                                   std::span<const std::string> texts,
                                                   const WorkContext& context) {
  if (!model.rules->HasElements()) return std::nullopt;
  WHENABOUTS_ASSIGN(const BoundActions actions, BindActions(model, texts, context));
  const auto coarse = std::ranges::find_if(actions.bound, &BoundAction::needs_refining);
  if (coarse == actions.bound.end()) return std::nullopt;
  std::vector<Token> elements;
  for (const std::unique_ptr<BoundAction>& action : actions.bound) {
    std::ranges::copy(action->Renewed(), std::back_inserter(elements));
  }
  Diagnostics diagnostics(model.rules->source(), context);
  ModelData refined = model.rules->Refine(model, elements, diagnostics);
  WHENABOUTS_TRY(BlameAction(actions.texts[coarse - actions.bound.begin()], diagnostics.status()));
  return refined;
}

absl::StatusOr<std::shared_ptr<const Model>> CloseUnder(ModelData model,
                                                        std::span<const std::string> texts,
                                                        const WorkContext& context) {
  WHENABOUTS_ASSIGN(const BoundActions actions, BindActions(model, texts, context));
  for (const auto& action : actions.bound) action->StoreRealsIn(model.reals);
  const std::size_t old_states = model.chain.states();
  std::vector<std::uint32_t> origins;  // For each new state, the last action on the way to it.
  std::uint32_t blamed = 0;
  Diagnostics diagnostics(model.rules->source(), context);
  const auto visit = [&](StateIndex index, const Word* state, Explorer& explorer) {
    origins.resize(explorer.states() - old_states, blamed);
    for (std::uint32_t i = 0; i < actions.bound.size() && diagnostics.ok(); ++i) {
      BoundAction& action = *actions.bound[i];
      blamed = i;
      if (action.Apply(index, state)) {
        for (const BoundAction::Outcome& outcome : action.outcomes()) {
          if (outcome.kind == OutcomeKind::kMoves) explorer.Include(action.Target(outcome));
        }
      }
      diagnostics.Fail(action.diagnostics().status());
      origins.resize(explorer.states() - old_states, i);
    }
    const std::size_t next = index + 1;
    if (diagnostics.ok() && next >= old_states && next < explorer.states()) {
      blamed = origins[next - old_states];
    }
  };
  model.rules->Extend(model, visit, diagnostics);
  if (!diagnostics.ok()) {
    return actions.texts.empty() ? diagnostics.status()
                                 : BlameAction(actions.texts[blamed], diagnostics.status());
  }
  return std::make_shared<const Model>(std::move(model));
}

}  // namespace

bool IsNew(std::string_view action) {
  const WorkContext context;
  Diagnostics diagnostics({}, context);
  Lexer lexer(action, diagnostics);
  const Token word = lexer.Next();
  lexer.Accept(";");
  return word.kind == Token::Kind::kName && SameIgnoringCase(word.text, "new") && lexer.AtEnd() &&
         diagnostics.ok();
}

absl::StatusOr<ActionMatrix> EvaluateAction(const Model& model, std::string_view action,
                                            const WorkContext& context) {
  ActionRows rows(model.data(), action, context);
  Diagnostics& diagnostics = rows.diagnostics();
  const std::size_t states = model.chain().states();
  const std::size_t limit = model.data().limits.max_transitions;
  const bool is_traced = Tape::Current() != nullptr;
  ActionMatrix result;
  SparseMatrix& matrix = result.chances;
  GrowTo(result.undefined, states, diagnostics);
  MakeRoom(matrix.row_start, states, diagnostics);
  for (StateIndex state = 0; state < states && diagnostics.ok(); ++state) {
    if (!rows.Compute(state)) {
      result.undefined[state] = 1;
    } else if (matrix.column.size() + rows.row().size() > limit) {
      diagnostics.TooLarge({}, "the action has more than ", limit,
                           " transitions, which is the limit");
    } else if (MakeRoom(matrix.column, rows.row().size(), diagnostics) &&
               MakeRoom(matrix.value, rows.row().size(), diagnostics)) {
      for (const auto& [target, chance] : rows.row()) {
        matrix.column.push_back(target);
        matrix.value.push_back(chance.nearest());
        if (is_traced) result.terms.push_back(chance.term());
      }
    }
    matrix.row_start.push_back(matrix.column.size());
  }
  if (!diagnostics.ok()) return diagnostics.status();
  return result;
}

std::string ExplainUndefinedAction(const Model& model, std::string_view action, StateIndex state) {
  const WorkContext context;
  ActionRows rows(model.data(), action, context);
  std::string why = "the action is defined";
  if (rows.diagnostics().ok()) rows.Compute(state, &why);
  if (!rows.diagnostics().ok()) return std::string(rows.diagnostics().status().message());
  return Concat("in ", model.data().NameState(state), ", ", why);
}

absl::StatusOr<std::shared_ptr<const Model>> IncludeActions(const Model& model,
                                                            std::span<const std::string> actions,
                                                            const WorkContext& context) {
  if (model.data().rules == nullptr) return nullptr;
  // Refining adds labels, which may give a meaning to another action, so it may take several
  // rounds.
  std::optional<ModelData> refined;
  while (true) {
    WHENABOUTS_ASSIGN(std::optional<ModelData> finer,
                      RefineFor(refined ? *refined : model.data(), actions, context));
    if (!finer) break;
    refined = std::move(finer);
  }
  if (refined) return CloseUnder(*std::move(refined), actions, context);
  WHENABOUTS_ASSIGN(const bool outside, LeadOutside(model.data(), actions, context));
  if (!outside) return nullptr;
  return CloseUnder(model.data(), actions, context);
}

}  // namespace whenabouts
