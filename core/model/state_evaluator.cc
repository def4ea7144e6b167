#include "core/model/state_evaluator.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "core/model/expression/machine.h"
#include "core/model/expression/tape.h"
#include "core/model/state_space/growth.h"

namespace whenabouts {
namespace {

bool EqualIgnoringCase(std::string_view a, std::string_view b) {
  return std::ranges::equal(a, b, {}, absl::ascii_tolower, absl::ascii_tolower);
}

// For each node, whether it is an operand of arithmetic or of a comparison.
std::vector<bool> FindArithmeticOperands(const Syntax& syntax) {
  std::vector<bool> in_arithmetic(syntax.postfix.size());
  std::vector<std::size_t> stack;
  for (std::size_t i = 0; i < syntax.postfix.size(); ++i) {
    const Op op = syntax.postfix[i].op;
    for (int operand = Arity(op) - 1; operand >= 0; --operand) {
      in_arithmetic[stack.back()] = !IsLogical(op) && (op != Op::kConditional || operand > 0);
      stack.pop_back();
    }
    stack.push_back(i);
  }
  return in_arithmetic;
}

}  // namespace

std::vector<std::string_view> SplitJoint(const ModelData& model, std::string_view text) {
  const auto is_label = [&](const auto& label) { return EqualIgnoringCase(label.first, text); };
  if (text.find(';') == std::string_view::npos || std::ranges::any_of(model.labels, is_label)) {
    return {text};
  }
  std::vector<std::string_view> parts;
  std::size_t begin = 0;
  bool quoted = false;
  // A comment runs to the end, whatever it holds.
  for (std::size_t i = 0; i < text.size() && (quoted || text.substr(i, 2) != "//"); ++i) {
    if (text[i] == '"') quoted = !quoted;
    if (quoted || text[i] != ';') continue;
    parts.push_back(text.substr(begin, i - begin));
    begin = std::min(text.find_first_not_of(' ', i + 1), text.size());
  }
  parts.push_back(text.substr(begin));
  return parts;
}

StateEvaluator::StateEvaluator(const ModelData& model, Diagnostics& diagnostics)
    : model_(model),
      diagnostics_(diagnostics),
      expressions_(diagnostics.source(), &model.expressions) {}

ExprId StateEvaluator::Bind(const Syntax& syntax, Type wanted) {
  if (!diagnostics_.ok()) return {};
  std::vector<bool> in_arithmetic = FindArithmeticOperands(syntax);
  in_arithmetic.back() = wanted != Type::kBool;
  const auto resolve = [&](const SyntaxNode& name) {
    return Resolve(name, in_arithmetic[&name - syntax.postfix.data()]);
  };
  return whenabouts::Bind(syntax, resolve, expressions_, diagnostics_);
}

ExprId StateEvaluator::BindText(std::string_view text) {
  const auto is_bool = [&](ExprId id) { return expressions_[id].type == Type::kBool; };
  const auto as_real = [&](ExprId id) {
    const Operands choice = {id, expressions_.Constant(Type::kReal, 1),
                             expressions_.Constant(Type::kReal, 0)};
    return is_bool(id) ? expressions_.Make(Op::kConditional, choice, {}, diagnostics_) : id;
  };
  const std::vector<std::string_view> parts = SplitJoint(model_, text);
  ExprId joint = BindPart(parts.front());
  for (std::size_t i = 1; i < parts.size() && diagnostics_.ok(); ++i) {
    const ExprId next = BindPart(parts[i]);
    joint =
        is_bool(joint) && is_bool(next)
            ? expressions_.Make(Op::kAnd, {joint, next}, {}, diagnostics_)
            : expressions_.Make(Op::kMultiply, {as_real(joint), as_real(next)}, {}, diagnostics_);
  }
  return joint;
}

ExprId StateEvaluator::BindPart(std::string_view text) {
  // A label such as "needs repair" or "pump-1_failed" loses its quotes in a spreadsheet's cell.
  const std::vector<std::string_view> labels = LabelsIgnoringCase(text);
  if (!labels.empty()) {
    Diagnostics trial(diagnostics_.source(), diagnostics_.context());
    Lexer lexer(text, trial);
    const bool one_token = lexer.Peek(1).kind == Token::Kind::kEnd && trial.ok();
    if (!one_token || lexer.Peek().kind != Token::Kind::kName) {
      return Resolve({.quoted = true, .position = {1, 1}, .name = text}, false);
    }
  }
  Lexer lexer(text, diagnostics_);
  const Syntax syntax = ParseExpression(lexer);
  if (!lexer.AtEnd()) lexer.Unexpected("an operator or the end of the expression");
  return Bind(syntax);
}

std::vector<std::string_view> StateEvaluator::LabelsIgnoringCase(std::string_view name) const {
  std::vector<std::string_view> matches;
  for (const auto& [label, id] : model_.labels) {
    if (EqualIgnoringCase(label, name)) matches.emplace_back(label);
  }
  return matches;
}

ExprId StateEvaluator::Resolve(const SyntaxNode& name, bool in_arithmetic) {
  const auto symbol = model_.symbols.find(name.name);
  const auto label = model_.labels.find(name.name);
  if (label != model_.labels.end()) {
    if (name.quoted || symbol == model_.symbols.end()) return label->second;
    return in_arithmetic ? symbol->second : Disambiguate(name, symbol->second, label->second);
  }
  if (symbol != model_.symbols.end() && !name.quoted) return symbol->second;

  for (const auto& [known, reason] : model_.unavailable) {
    if (EqualIgnoringCase(known, name.name)) {
      diagnostics_.Malformed(name.position, Quoted(known), " ", reason);
      return {};
    }
  }
  const std::vector<std::string_view> labels = LabelsIgnoringCase(name.name);
  diagnostics_.Continue(model_.labels.size() + model_.unavailable.size());
  if (labels.size() > 1) {
    diagnostics_.Malformed(name.position, Quoted(name.name), " could be any of the labels ",
                           ListNames(labels), "; write it in the model's case");
    return {};
  }
  if (symbol != model_.symbols.end() && labels.empty()) return symbol->second;
  if (labels.size() == 1) {
    const ExprId id = model_.labels.find(labels[0])->second;
    for (const auto& [known, other] : model_.symbols) {
      if (!name.quoted && EqualIgnoringCase(known, name.name)) return Disambiguate(name, other, id);
    }
    return id;
  }
  // Spreadsheets write these in capitals.
  if (EqualIgnoringCase(name.name, "true")) return expressions_.Constant(Type::kBool, 1);
  if (!EqualIgnoringCase(name.name, "false")) RefuseName(name);
  return {};
}

// Models often have `const int failed = 3; label "failed" = s = failed;`, or a label for a formula.
ExprId StateEvaluator::Disambiguate(const SyntaxNode& name, ExprId symbol, ExprId label) {
  const ExprNode& node = expressions_[symbol];
  if (symbol == label || node.type == Type::kInt || !node.reads_state) return label;
  if (Values(symbol).values != Values(label).values) {
    diagnostics_.Malformed(name.position, Quoted(name.name),
                           " is both a label and a variable or formula, and they differ; put the "
                           "label in quotes, or write ",
                           name.name, node.type == Type::kBool ? "=true" : "*1", " for the other");
  }
  return label;
}

void StateEvaluator::RefuseName(const SyntaxNode& name) {
  const bool in_property = !diagnostics_.source().name.empty();
  if (in_property && !name.quoted && (name.name == "P" || name.name == "R" || name.name == "S")) {
    return diagnostics_.Unsupported(name.position, "a nested ", name.name,
                                    " operator is not supported");
  }
  std::vector<std::string_view> known = KeysOf(model_.labels);
  for (const auto& entry : model_.unavailable) known.emplace_back(entry.first);
  if (!name.quoted) {
    for (const auto& entry : model_.symbols) known.emplace_back(entry.first);
  }
  diagnostics_.Malformed(name.position, name.quoted ? "unknown label " : "unknown label or name ",
                         Quoted(name.name), Suggestion(name.name, known));
}

StateValues StateEvaluator::Values(ExprId id) {
  const std::size_t states = model_.chain.states();
  const std::size_t variables = model_.layout.size();
  Machine machine(
      Compile(expressions_, {{id}}, variables + model_.listed_sets.size(), diagnostics_),
      model_.reals, diagnostics_);
  std::vector<std::uint32_t> used_variables;
  std::vector<std::pair<std::uint32_t, std::vector<bool>>> used_sets;
  for (const std::uint32_t input : machine.program().used_inputs) {
    if (input < variables) {
      used_variables.push_back(input);
    } else if (diagnostics_.Continue(states)) {
      std::vector<bool>& holds = used_sets.emplace_back(input, std::vector<bool>(states)).second;
      for (const StateIndex member : model_.listed_sets[input - variables]) holds[member] = true;
    }
  }

  StateValues result{.boolean = expressions_[id].type == Type::kBool};
  if (!GrowTo(result.values, states, diagnostics_)) return {};
  const bool is_traced = Tape::Current() != nullptr;
  const std::size_t cost = 1 + machine.program().code.size() / 8;
  for (std::size_t state = 0; state < states; ++state) {
    double* const inputs = machine.BeginState();
    for (const std::uint32_t input : used_variables) {
      inputs[input] = model_.layout.Get(model_.State(state), input);
    }
    for (const auto& [input, holds] : used_sets) inputs[input] = holds[state] ? 1 : 0;
    result.values[state] = machine.Run(0);
    if (is_traced) result.terms.push_back(machine.RunExactly(0).term());
    if (machine.failed()) {
      diagnostics_.Fail(machine.Failure(expressions_, " in " + model_.NameState(state)));
    }
    if (!diagnostics_.Continue(cost)) return {};
  }
  return result;
}

}  // namespace whenabouts
