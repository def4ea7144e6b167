#include "core/formats/parameters.h"

#include <cmath>

#include "core/model/expression/machine.h"
#include "core/model/expression/syntax.h"

namespace whenabouts {

void Parameters::Declare(std::string_view name, Position position) {
  if (!values_.emplace(name, constants_.Open(name, Type::kReal, position)).second) {
    diagnostics_.Malformed(position, "the parameter ", Quoted(name), " is declared twice");
  }
}

Number Parameters::Value(std::string_view text, Position position) {
  if (const std::optional<Number> plain = Number::Parse(text)) return *plain;

  Lexer lexer(text, diagnostics_, position);
  Syntax syntax = ParseExpression(lexer);
  if (lexer.Is(",")) diagnostics_.Malformed(position, Quoted(text), " needs a decimal point");
  if (!lexer.AtEnd()) lexer.Unexpected("the end of the number");
  auto& postfix = syntax.postfix;
  for (std::size_t i = 0; i < postfix.size(); ++i) {
    if (postfix[i].type == Type::kInt) postfix[i].type = Type::kReal;
    if (i >= 2 && postfix[i].op == Op::kPower && postfix[i - 2].op == Op::kNegate) {
      diagnostics_.Malformed(position, "tools disagree on what -a^b means; write -(a^b)");
    }
  }

  Expressions expressions(diagnostics_.source());
  const auto resolve = [&](const SyntaxNode& name) {
    const auto found = values_.find(name.name);
    if (found == values_.end()) {
      diagnostics_.Malformed(name.position, Quoted(name.name),
                             " is neither a number nor a declared parameter",
                             Suggestion(name.name, KeysOf(values_)));
      return ExprId{};
    }
    if (!found->second) constants_.ReportMissing(name.name, name.position);
    return expressions.Constant(Type::kReal, found->second.value_or(Number()));
  };
  const ExprId id = expressions.Require(Bind(syntax, resolve, expressions, diagnostics_),
                                        Type::kReal, "this value", position, diagnostics_);
  const Number value = ConstantValue(expressions, id, "this value", position, diagnostics_);
  if (!std::isfinite(value.nearest())) {
    diagnostics_.Malformed(position, Quoted(text), " is ", value.nearest());
  } else if (value.Underflows()) {
    diagnostics_.Malformed(position, Quoted(text), " is not 0, but too small for a double");
  }
  return diagnostics_.ok() ? value : Number();
}

}  // namespace whenabouts
