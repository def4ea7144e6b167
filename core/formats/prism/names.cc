#include "core/formats/prism/names.h"

#include "core/model/expression/machine.h"

namespace whenabouts::prism {

using Kind = Names::Symbol::Kind;

Names::Names(const Source& source, const Reading& reading)
    : source_(source),
      reading_(reading),
      diagnostics_(reading.diagnostics),
      expressions_(reading.model.expressions) {
  for (const Source::Definition& constant : source.constants) {
    const Token& name = constant.name;
    Symbol symbol{Kind::kConstant, name.position, &constant};
    if (!constant.value.empty()) {
      reading.constants.Defined(name.text, name.position);
    } else if (const auto value = reading.constants.Open(name.text, constant.type, name.position)) {
      symbol.value = expressions_.Constant(constant.type, *value, name.position);
    }
    Declare(symbols_, name.text, symbol);
  }
  reading.constants.RefuseUnknown();
  for (const Source::Definition& formula : source.formulas) {
    Declare(symbols_, formula.name.text, {Kind::kFormula, formula.name.position, &formula});
  }
  for (const Source::Definition& label : source.labels) {
    const Token& name = label.name;
    if (name.text == "init" || name.text == "deadlock") {
      diagnostics_.Malformed(name.position, "the label ", Quoted(name.text), " is built in");
    }
    Declare(labels_, name.text, {Kind::kLabel, name.position, &label});
  }
}

void Names::Declare(std::map<std::string_view, Symbol>& table, std::string_view name,
                    const Symbol& symbol) {
  if (!diagnostics_.Continue()) return;
  const auto [first, added] = table.emplace(name, symbol);
  if (!added) {
    diagnostics_.Malformed(symbol.position, Quoted(name), " is also declared in line ",
                           first->second.position.line);
  }
}

void Names::DeclareVariable(std::string_view name, Type type, Position position) {
  Declare(symbols_, name,
          {Kind::kVariable, position, nullptr, expressions_.Input(type, variables_++)});
}

const Names::Symbol* Names::Find(std::string_view name) const {
  const auto found = symbols_.find(name);
  return found == symbols_.end() ? nullptr : &found->second;
}

std::optional<std::size_t> Names::FindVariable(std::string_view name, Position position) {
  const Symbol* symbol = Find(name);
  if (symbol != nullptr && symbol->kind == Kind::kVariable && symbol->value) {
    return expressions_[*symbol->value].operands[0];
  }
  if (!diagnostics_.ok()) return std::nullopt;
  std::vector<std::string_view> known;
  for (const auto& [other, entry] : symbols_) {
    if (entry.kind == Kind::kVariable) known.push_back(other);
  }
  diagnostics_.Malformed(position, Quoted(name), " is not a variable", Suggestion(name, known));
  return std::nullopt;
}

ExprId Names::BindAnyType(const Syntax& syntax, Scope* scope) {
  const auto resolve = [&](const SyntaxNode& name) { return Resolve(name, scope); };
  return whenabouts::Bind(syntax, resolve, expressions_, diagnostics_);
}

ExprId Names::Bind(const Syntax& syntax, Type type, std::string_view what, Scope* scope) {
  return expressions_.Require(BindAnyType(syntax, scope), type, what, syntax.position,
                              diagnostics_);
}

double Names::Value(const Syntax& syntax, Type type, std::string_view what, Scope* scope) {
  return ConstantValue(expressions_, Bind(syntax, type, what, scope), what, syntax.position,
                       diagnostics_)
      .nearest();
}

ExprId Names::Resolve(const SyntaxNode& name, Scope* scope) {
  std::map<std::string_view, Symbol>& table = name.quoted ? labels_ : symbols_;
  const std::string_view meant = scope == nullptr || name.quoted ? name.name : (*scope)(name.name);
  const auto found = table.find(meant);
  if (found == table.end()) {
    diagnostics_.Malformed(
        name.position, name.quoted ? "unknown label " : "unknown name ", Quoted(meant),
        meant == name.name ? "" : Concat(", the new name of ", Quoted(name.name)),
        Suggestion(meant, KeysOf(table)));
    return {};
  }
  Symbol& symbol = found->second;
  // This also rules out cycles, for the renamed expansion below.
  const ExprId plain = Define(meant, symbol, name.position);
  if (symbol.kind != Kind::kFormula || scope == nullptr || meant != name.name) return plain;

  std::optional<ExprId>& expanded = scope->formulas[meant];
  if (!expanded) {
    const NestingGuard guard(depth_, name.position, diagnostics_);
    expanded = BindAnyType(symbol.definition->value, scope);
  }
  return *expanded;
}

ExprId Names::Define(std::string_view name, Symbol& symbol, Position use) {
  if (symbol.value) return *symbol.value;
  const Source::Definition& definition = *symbol.definition;
  if (symbol.in_progress) diagnostics_.Malformed(use, Quoted(name), " is defined by itself");
  if (definition.value.empty()) reading_.constants.ReportMissing(name, symbol.position);
  const NestingGuard guard(depth_, use, diagnostics_);
  if (!diagnostics_.ok()) return {};

  symbol.in_progress = true;
  if (symbol.kind == Kind::kConstant) {
    const std::string what = "the constant " + Quoted(name);
    const Number value = ConstantValue(expressions_, Bind(definition.value, definition.type, what),
                                       what, definition.value.position, diagnostics_);
    symbol.value = expressions_.Constant(definition.type, value, symbol.position);
  } else if (symbol.kind == Kind::kLabel) {
    symbol.value = Bind(definition.value, Type::kBool, "a label");
  } else {
    symbol.value = BindAnyType(definition.value, nullptr);
  }
  return *symbol.value;
}

std::string_view Names::LackOf(Symbol& symbol) {
  if (symbol.value || symbol.lack) return symbol.lack.value_or("");
  const Source::Definition& definition = *symbol.definition;
  // Set first, so that a circle ends. Define reports it.
  symbol.lack = definition.value.empty() ? definition.name.text : "";
  const NestingGuard guard(depth_, symbol.position, diagnostics_);
  for (const SyntaxNode& node : definition.value.postfix) {
    if (node.op != Op::kInput || !diagnostics_.Continue()) continue;
    auto& table = node.quoted ? labels_ : symbols_;
    if (const auto used = table.find(node.name); used == table.end()) {
      Resolve(node, nullptr);  // Reports it.
    } else if (symbol.lack->empty()) {
      symbol.lack = LackOf(used->second);
    }
  }
  return *symbol.lack;
}

void Names::Publish() {
  ModelData& model = reading_.model;
  // In the order of the text, in which definitions seldom refer forwards and so nest little.
  for (const auto* definitions : {&source_.constants, &source_.formulas, &source_.labels}) {
    const bool are_labels = definitions == &source_.labels;
    for (const Source::Definition& definition : *definitions) {
      if (!diagnostics_.Continue()) return;
      const std::string_view name = definition.name.text;
      Symbol& symbol = (are_labels ? labels_ : symbols_).at(name);
      if (const std::string_view lack = LackOf(symbol); !lack.empty()) {
        model.unavailable.emplace(
            name, definition.value.empty()
                      ? GivenConstants::kMissingReason
                      : Concat("needs ", Quoted(lack), ", which ", GivenConstants::kMissingReason));
      } else {
        (are_labels ? model.labels : model.symbols)
            .emplace(name, Define(name, symbol, symbol.position));
      }
    }
  }
  for (const auto& [name, symbol] : symbols_) {
    if (symbol.kind == Kind::kVariable && symbol.value) model.symbols.emplace(name, *symbol.value);
  }
}

}  // namespace whenabouts::prism
