#include "core/model/actions/bound_action.h"

#include <algorithm>
#include <cmath>

namespace whenabouts {
namespace {

bool IsChance(const Number& value) {
  if (value.Underflows()) return Number::Apply(Op::kGreater, value, Number()).nearest() != 0;
  return value.nearest() >= 0 && std::isfinite(value.nearest());
}

bool IsOne(const Number& value) {
  return Number::Apply(Op::kEqual, value, Number(1)).nearest() != 0;
}

std::string ExplainChance(const Number& value) {
  return Concat("a chance is ", value.Underflows() ? "just below 0" : FormatNumber(value.nearest()),
                "; chances lie between 0 and 1");
}

std::string ExplainSum(const Number& sum) {
  if (sum.nearest() != 1) return Concat("the chances add up to ", sum.nearest(), ", not 1");
  const double excess = Number::Apply(Op::kSubtract, sum, Number(1)).nearest();
  return Concat("the chances add up to 1 ", excess < 0 ? "- " : "+ ", std::abs(excess), ", not 1");
}

std::string ExplainRange(const Variable& variable, double value) {
  return Concat(Quoted(variable.name), " would become ", value, ", outside its range ",
                variable.RangeText());
}

}  // namespace

BoundAction::BoundAction(const ModelData& model, std::string_view action,
                         const WorkContext& context)
    : model_(model),
      text_(StraightenAction(action)),
      diagnostics_({.is_file = false}, context),
      syntax_(ParseAction(text_, diagnostics_)),
      evaluator_(model, diagnostics_),
      calculator_(diagnostics_),
      machine_(BindAll(), model.reals, diagnostics_) {
  for (const std::uint32_t input : machine_.program().used_inputs) {
    if (input < model.layout.size()) {
      used_variables_.push_back(input);
    } else {
      used_sets_.push_back({input});
    }
  }
}

Program BoundAction::BindAll() {
  for (const BranchSyntax& written : syntax_) {
    if (diagnostics_.Continue()) AddBranch(written);
  }
  CheckConstantChances();
  if (!diagnostics_.ok()) return {};
  return Compile(evaluator_.expressions(), roots_, model_.layout.size() + model_.listed_sets.size(),
                 diagnostics_);
}

void BoundAction::AddBranch(const BranchSyntax& written) {
  Expressions& expressions = evaluator_.expressions();
  const ExprId chance =
      written.chance.empty()
          ? expressions.Constant(Type::kReal, 1)
          : expressions.Require(evaluator_.Bind(written.chance, Type::kReal), Type::kReal,
                                "a chance", written.position, diagnostics_);
  Branch& branch = branches_.emplace_back(roots_.Add(chance), written.restarts);
  const std::optional<Number> constant = IfConstant(chance, written.position);
  if (constant && !IsChance(*constant)) {
    diagnostics_.Malformed(written.position, ExplainChance(*constant));
  }
  for (const BranchSyntax::Assignment& assignment : written.assignments) {
    if (!diagnostics_.Continue(model_.layout.size() + branch.assignments.size())) return;
    AddAssignment(assignment, !constant || !constant->IsZero(), branch);
  }
  if (written.restarts && !model_.chain.initial_states.empty()) {
    diagnostics_.Malformed(written.position, "the model has several initial states, so a branch ",
                           "cannot be 'new'; assign the variables instead");
  }
  if (written.renewed.empty()) return;
  if (model_.rules == nullptr || !model_.rules->HasElements()) {
    return diagnostics_.Malformed(written.position, "only a fault tree has elements to renew; ",
                                  "write 'new' for the whole asset",
                                  model_.layout.size() > 0 ? ", or an update such as (x'=0)" : "");
  }
  branch.renewal = model_.rules->Renew(written.renewed, diagnostics_);
  needs_refining_ |= branch.renewal == nullptr;
}

void BoundAction::AddAssignment(const BranchSyntax::Assignment& written, bool can_happen,
                                Branch& branch) {
  const Position position = written.variable.position;
  const std::optional<std::size_t> index = FindVariable(written.variable);
  if (!index) return;
  const Variable& variable = model_.layout.variables()[*index];
  if (std::ranges::count(branch.assignments, *index, &Assignment::variable) > 0) {
    diagnostics_.Malformed(position, "this update assigns ", Quoted(variable.name), " twice");
  }
  const ExprId value = evaluator_.expressions().Require(
      evaluator_.Bind(written.value, variable.type), variable.type,
      Concat("the new value of ", Quoted(variable.name)), written.value.position, diagnostics_);
  branch.assignments.push_back({*index, roots_.Add(value)});
  const std::optional<Number> constant = can_happen ? IfConstant(value, position) : std::nullopt;
  if (constant && !variable.Admits(constant->nearest())) {
    diagnostics_.Malformed(position, ExplainRange(variable, constant->nearest()));
  }
}

std::optional<std::size_t> BoundAction::FindVariable(const Token& name) {
  const std::vector<Variable>& variables = model_.layout.variables();
  std::vector<std::string_view> known;
  std::vector<std::size_t> in_other_case;
  for (std::size_t i = 0; i < variables.size(); ++i) {
    if (!model_.symbols.contains(variables[i].name)) continue;
    if (variables[i].name == name.text) return i;
    if (SameIgnoringCase(variables[i].name, name.text)) in_other_case.push_back(i);
    known.emplace_back(variables[i].name);
  }
  const bool is_other = model_.symbols.contains(name.text) || model_.labels.contains(name.text);
  if (in_other_case.size() == 1 && !is_other) return in_other_case[0];
  if (model_.rules != nullptr && model_.rules->HasElements()) {
    diagnostics_.Malformed(name.position, "a fault tree has no variables to update; ",
                           "renew an element with new(NAME), or the whole tree with 'new'");
  } else if (known.empty()) {
    diagnostics_.Malformed(name.position, "the model has no variables to update, ",
                           "so an action can only be 'new' or 'true'");
  } else {
    diagnostics_.Malformed(name.position, Quoted(name.text), " is not a variable of the model",
                           Suggestion(name.text, known));
  }
  return std::nullopt;
}

std::optional<Number> BoundAction::IfConstant(ExprId id, Position position) {
  if (!diagnostics_.ok() || evaluator_.expressions()[id].reads_state) return std::nullopt;
  return ConstantValue(evaluator_.expressions(), id, "", position, diagnostics_);
}

void BoundAction::CheckConstantChances() {
  Number sum;
  for (const Branch& branch : branches_) {
    const std::optional<Number> chance = IfConstant(roots_.ids[branch.chance], {});
    if (!chance || !calculator_.Apply(Op::kAdd, sum, *chance, sum)) return;
  }
  if (!IsOne(sum)) diagnostics_.Malformed({}, ExplainSum(sum));
}

std::vector<Token> BoundAction::Renewed() const {
  std::vector<Token> elements;
  for (const BranchSyntax& branch : syntax_) {
    elements.insert(elements.end(), branch.renewed.begin(), branch.renewed.end());
  }
  return elements;
}

template <typename... Parts>
bool BoundAction::Undefined(const Parts&... cause) {
  if (why_ != nullptr) *why_ = Concat(cause...);
  return false;
}

bool BoundAction::Faulted() {
  if (machine_.failed() && why_ != nullptr) *why_ = machine_.Cause();
  return machine_.failed() || !diagnostics_.ok();
}

void BoundAction::LoadInputs(StateIndex index, const Word* state) {
  machine_.ForgetFailure();
  double* const inputs = machine_.BeginState();
  for (const std::uint32_t input : used_variables_) inputs[input] = model_.layout.Get(state, input);
  for (UsedSet& set : used_sets_) {
    // The set of deadlocks grows with the model.
    const std::vector<StateIndex>& members = model_.listed_sets[set.input - model_.layout.size()];
    set.holds.resize(model_.chain.states());
    while (set.members_seen < members.size()) set.holds[members[set.members_seen++]] = true;
    inputs[set.input] = set.holds[index] ? 1 : 0;
  }
}

bool BoundAction::Apply(StateIndex index, const Word* state, std::string* why) {
  why_ = why;
  outcomes_.clear();
  targets_.clear();
  if (!diagnostics_.Continue(roots_.ids.size() + machine_.program().code.size() / 8)) return false;
  LoadInputs(index, state);
  Number sum;
  for (Branch& branch : branches_) {
    const Number chance = machine_.RunExactly(branch.chance);
    if (Faulted()) return false;
    if (!IsChance(chance)) return why_ != nullptr && Undefined(ExplainChance(chance));
    // As with a rate of 0, an update that cannot happen need not be valid.
    if (chance.IsZero()) continue;
    if (!calculator_.Apply(Op::kAdd, sum, chance, sum) || !Take(branch, chance, state)) {
      return false;
    }
  }
  return IsOne(sum) || (why_ != nullptr && Undefined(ExplainSum(sum)));
}

bool BoundAction::Take(Branch& branch, const Number& chance, const Word* state) {
  if (branch.renewal != nullptr) {
    const std::optional<std::string> refusal =
        branch.renewal->Apply(state, [&](const Word* target, Traced share) {
          Number product = chance;
          if (share.value != 1)
            calculator_.Apply(Op::kMultiply, chance, Number::Shortest(share), product);
          AddMove(product, target);
        });
    return refusal ? Undefined(*refusal) : diagnostics_.ok();
  }
  if (branch.assignments.empty()) {
    outcomes_.push_back(
        {branch.restarts ? Outcome::Kind::kRestarts : Outcome::Kind::kStays, chance});
    return true;
  }
  Word* const target = AddMove(chance, state);
  return std::ranges::all_of(branch.assignments,
                             [&](const Assignment& each) { return Assign(each, target); });
}

Word* BoundAction::AddMove(const Number& chance, const Word* target) {
  outcomes_.push_back({Outcome::Kind::kMoves, chance, targets_.size()});
  targets_.insert(targets_.end(), target, target + model_.layout.words());
  return &targets_[outcomes_.back().offset];
}

bool BoundAction::Assign(const Assignment& assignment, Word* target) {
  const Number& exact = machine_.RunExactly(assignment.value);
  if (Faulted()) return false;
  const double value = exact.nearest();
  const Variable& variable = model_.layout.variables()[assignment.variable];
  if (!variable.Admits(value)) return why_ != nullptr && Undefined(ExplainRange(variable, value));
  if (variable.type == Type::kReal &&
      !(growing_reals_ != nullptr ? growing_reals_->Add(exact) : model_.reals.Admits(exact))) {
    return Undefined(Quoted(variable.name), " would become about ", value,
                     ", which a double cannot tell from another value of a real variable");
  }
  model_.layout.Set(target, assignment.variable, value);
  return true;
}

}  // namespace whenabouts
